#include "process.hpp"

#include "commands.hpp"

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <system_error>

#include <fcntl.h>
#include <poll.h>
#include <sys/file.h>
#include <unistd.h>

namespace cohort::app {
namespace {

constexpr auto out_of_memory = "cohort: out of memory\n";
constexpr auto out_of_threads =
    "cohort: out of threads, or of memory for their stacks; try fewer --threads\n";

std::terminate_handler usual_termination = nullptr;

[[noreturn]] void give_up(const char* message) {
  static std::atomic_flag is_leaving;
  while (is_leaving.test_and_set()) // Several threads run out at once, and one says so.
    ::pause();
  std::fputs(message, stderr);
  std::_Exit(static_cast<int>(exit_status::failed));
}

void end_without_handler() {
  if (const auto* message = exhaustion_in(std::current_exception()))
    give_up(message);
  usual_termination();
}

} // namespace

void prepare_process() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    if (::fcntl(stream, F_GETFD) < 0)
      ::open("/dev/null", O_RDWR); // takes the lowest free number
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  std::set_new_handler([] { give_up(out_of_memory); });
  usual_termination = std::set_terminate(end_without_handler);
}

bool has_lost_its_reader() {
  pollfd output{STDOUT_FILENO, 0, 0};
  return ::poll(&output, 1, 0) == 1 && (output.revents & (POLLERR | POLLHUP)) != 0;
}

void wait_for_folder(const std::filesystem::path& folder) {
  const int descriptor = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0)
    return;
  if (::flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    std::fprintf(stderr, "cohort: waiting for %s, which another program has locked\n",
                 folder.c_str());
    ::flock(descriptor, LOCK_EX);
  }
  ::close(descriptor);
}

const char* exhaustion_in(const std::exception_ptr& failure) {
  try {
    if (failure)
      std::rethrow_exception(failure);
  } catch (const std::bad_alloc&) {
    return out_of_memory;
  } catch (const std::system_error& error) {
    return error.code() == std::errc::resource_unavailable_try_again ? out_of_threads : nullptr;
  } catch (...) {
    return nullptr;
  }
  return nullptr;
}

} // namespace cohort::app
