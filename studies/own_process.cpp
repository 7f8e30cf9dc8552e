#include "studies/own_process.hpp"

#include <cohort/errors.hpp>
#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <memory>
#include <system_error>

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace cohort::core {
namespace {

enum class outcome : std::size_t { done, refused, failed };

struct answer {
  outcome was = outcome::done;
  std::vector<std::string> texts; ///< Or the message of an exception.
};

using pipe_end = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

void send_answer(const answer& given, std::FILE* pipe) {
  const auto put = [&](std::size_t number) { std::fwrite(&number, sizeof number, 1, pipe); };
  put(static_cast<std::size_t>(given.was));
  put(given.texts.size());
  for (const auto& text : given.texts) {
    put(text.size());
    std::fwrite(text.data(), 1, text.size(), pipe);
  }
  std::fflush(pipe);
}

/// Nothing unless it is whole.
std::optional<answer> receive_answer(std::FILE* pipe) {
  bool is_whole = true;
  const auto fill = [&](void* into, std::size_t bytes) {
    for (std::size_t got = 0; is_whole && got < bytes; std::clearerr(pipe)) {
      got += std::fread(static_cast<char*>(into) + got, 1, bytes - got, pipe);
      is_whole = got == bytes || (std::ferror(pipe) != 0 && errno == EINTR);
    }
  };
  const auto get = [&] {
    std::size_t number = 0;
    fill(&number, sizeof number);
    return is_whole ? number : 0;
  };
  answer given{static_cast<outcome>(get()), std::vector<std::string>(get())};
  for (auto& text : given.texts) {
    text.resize(get());
    fill(text.data(), text.size());
  }
  return is_whole ? std::optional(std::move(given)) : std::nullopt;
}

/// Leaves without destructors and without flushing, as those belong to the parent.
[[noreturn]] void serve_parent(pid_t parent, const std::function<std::vector<std::string>()>& work,
                               std::FILE* pipe) noexcept {
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  try {
    if (::getppid() == parent)
      send_answer({outcome::done, work()}, pipe);
  } catch (const cohort::input_error& error) {
    send_answer({outcome::refused, {error.what()}}, pipe);
  } catch (const std::exception& error) {
    send_answer({outcome::failed, {error.what()}}, pipe);
  }
  ::_exit(0);
}

std::string how_it_ended(int status) {
  if (!WIFSIGNALED(status))
    return fmt::format("a process of the study ended with status {}", WEXITSTATUS(status));
  return fmt::format("a process of the study was ended by signal {}{}", WTERMSIG(status),
                     WTERMSIG(status) == SIGKILL ? ", perhaps for lack of memory" : "");
}

} // namespace

std::optional<std::vector<std::string>>
in_own_process(const std::function<std::vector<std::string>()>& work, const std::stop_token& stop) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot open a pipe");
  const pipe_end reading(::fdopen(ends[0], "r"), std::fclose);
  pipe_end writing(::fdopen(ends[1], "w"), std::fclose);
  const auto parent = ::getpid();
  const auto child = reading && writing ? ::fork() : -1;
  if (child < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start a process");
  if (child == 0)
    serve_parent(parent, work, writing.get());
  writing.reset();

  std::optional<answer> given;
  {
    // Only until the child is waited for, as its id may then go to another process.
    const std::stop_callback give_up(stop, [child] { ::kill(child, SIGKILL); });
    given = receive_answer(reading.get());
  }
  int status = 0;
  while (::waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (!given && stop.stop_requested())
    return std::nullopt;
  if (!given)
    throw std::runtime_error(how_it_ended(status));
  if (given->was == outcome::refused)
    throw cohort::input_error(given->texts.front());
  if (given->was == outcome::failed)
    throw std::runtime_error(given->texts.front());
  return std::move(given->texts);
}

double peak_resident_mib() {
  rusage used{};
  ::getrusage(RUSAGE_SELF, &used);
  return static_cast<double>(used.ru_maxrss) / 1024;
}

} // namespace cohort::core
