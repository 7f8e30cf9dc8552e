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

using nlohmann::json;
using pipe_end = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

/// It is discarded unless it is whole.
json receive_answer(std::FILE* pipe) {
  std::string bytes;
  std::array<char, 4096> chunk;
  do {
    std::clearerr(pipe);
    bytes.append(chunk.data(), std::fread(chunk.data(), 1, chunk.size(), pipe));
  } while (std::feof(pipe) == 0 && (std::ferror(pipe) == 0 || errno == EINTR));
  return json::from_cbor(bytes, true, false);
}

/// Leaves without destructors and without flushing, as those belong to the parent.
[[noreturn]] void serve_parent(pid_t parent, const std::function<json()>& work,
                               std::FILE* pipe) noexcept {
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  json answer;
  try {
    if (::getppid() == parent)
      answer["done"] = work();
  } catch (const cohort::input_error& error) {
    answer = {{"refused", error.what()}};
  } catch (const unit_failure& error) {
    answer = {{"unit", error.unit()}, {"failed", error.cause()}};
  } catch (const objective_failure& error) {
    answer = {{"objective", error.what()}};
  } catch (const std::exception& error) {
    answer = {{"failed", error.what()}};
  }
  const auto bytes = json::to_cbor(answer); // Unlike JSON's text, it takes any bytes in a name.
  std::fwrite(bytes.data(), 1, bytes.size(), pipe);
  std::fflush(pipe);
  ::_exit(0);
}

std::string how_it_ended(int status) {
  if (!WIFSIGNALED(status))
    return fmt::format("a process of the study ended with status {}", WEXITSTATUS(status));
  return fmt::format("a process of the study was ended by signal {}{}", WTERMSIG(status),
                     WTERMSIG(status) == SIGKILL ? ", perhaps for lack of memory" : "");
}

} // namespace

json in_own_process(const std::function<json()>& work, const std::function<int()>& fork,
                    const std::stop_token& stop) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot open a pipe");
  const pipe_end reading(::fdopen(ends[0], "r"), std::fclose);
  pipe_end writing(::fdopen(ends[1], "w"), std::fclose);
  const auto parent = ::getpid();
  const auto child = !reading || !writing ? -1 : fork ? fork() : ::fork();
  if (child < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start a process");
  if (child == 0)
    serve_parent(parent, work, writing.get());
  writing.reset();

  json given;
  {
    // Only until the child is waited for, as its id may then go to another process.
    const std::stop_callback give_up(stop, [child] { ::kill(child, SIGKILL); });
    given = receive_answer(reading.get());
  }
  int status = 0;
  while (::waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (given.is_discarded() && stop.stop_requested())
    return nullptr;
  if (given.is_discarded())
    throw std::runtime_error(how_it_ended(status));
  if (given.contains("refused"))
    throw cohort::input_error(given["refused"].get<std::string>());
  if (given.contains("unit"))
    throw unit_failure(given["unit"].get<std::string>(), given["failed"].get<std::string>());
  if (given.contains("objective"))
    throw objective_failure(given["objective"].get<std::string>());
  if (given.contains("failed"))
    throw std::runtime_error(given["failed"].get<std::string>());
  return given["done"];
}

double peak_resident_mib() {
  rusage used{};
  ::getrusage(RUSAGE_SELF, &used);
  return static_cast<double>(used.ru_maxrss) / 1024;
}

} // namespace cohort::core
