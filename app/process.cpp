#include "process.hpp"

#include "commands.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <system_error>

#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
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

sigset_t stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  struct sigaction inherited {};
  if (sigaction(SIGHUP, nullptr, &inherited) == 0 && inherited.sa_handler != SIG_IGN) // by nohup
    sigaddset(&signals, SIGHUP);
  return signals;
}

[[noreturn]] void leave(const char* last_words) {
  std::fputs(last_words, stderr);
  std::_Exit(static_cast<int>(exit_status::interrupted));
}

void draw_until(const std::stop_token& done, const progress_line::wording& text) {
  using namespace std::chrono;
  const auto started = steady_clock::now();
  std::size_t width = 0;
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any pause;
  while (!pause.wait_for(lock, done, 200ms, [&] { return done.stop_requested(); })) {
    const auto line = text(duration<double>(steady_clock::now() - started).count());
    width = std::max(width, line.size());
    std::fputs(fmt::format("\r{:{}}", line, width).c_str(), stderr);
  }
  if (width > 0) // Two more, for the terminal's echo of ^C.
    std::fputs(fmt::format("\r{:{}}\r", "", width + 2).c_str(), stderr);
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

// A signal handler may not request a stop, since that runs callbacks. So a thread waits instead.
interrupt_watch::interrupt_watch() {
  const auto signals = stop_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  watcher_ = std::thread([this] { watch(); });
}

interrupt_watch::~interrupt_watch() {
  closing_ = true;
  pthread_kill(watcher_.native_handle(), SIGINT);
  watcher_.join();
}

std::stop_token interrupt_watch::take_token() {
  token_taken_ = true;
  return stop_.get_token();
}

void interrupt_watch::watch() {
  using clock = std::chrono::steady_clock;
  const auto signals = stop_signals();
  auto first = clock::now();
  for (int signal = 0; sigwait(&signals, &signal) == 0 && !closing_;) {
    if (!token_taken_)
      leave("cohort: interrupted while loading; nothing is written\n");
    if (stop_.request_stop())
      first = clock::now();
    // `timeout` sends each signal twice, and a terminal that closes is not impatient.
    else if (signal != SIGHUP && clock::now() - first > std::chrono::seconds(1))
      leave("\ncohort: interrupted again; leaving without waiting for the plan\n");
  }
}

progress_line::progress_line(bool wanted, wording text) {
  if (wanted && ::isatty(STDERR_FILENO) == 1)
    drawer_ = std::jthread(draw_until, std::move(text));
}

std::string progress_bar(double share) {
  constexpr int width = 20;
  return fmt::format("[{:-<{}}]", std::string(static_cast<std::size_t>(share * width), '#'), width);
}

} // namespace cohort::app
