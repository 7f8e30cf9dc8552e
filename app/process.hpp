#pragma once

// What the process needs of its surroundings: standard streams, signals, memory, threads and its
// folder.

#include <atomic>
#include <exception>
#include <filesystem>
#include <functional>
#include <new>
#include <stop_token>
#include <string>
#include <thread>

namespace cohort::app {

/// Call it first. A standard stream that is closed gets /dev/null, since the next file or socket
/// would take its number. A write that fails no longer raises a signal. And wherever memory or
/// threads run out, the program ends with a message and exit status 1.
void prepare_process();

/// Whether standard output is a pipe or a terminal whose other end has gone.
bool has_lost_its_reader();

/// Waits while another program has locked the folder, and says so. Call it while Ctrl-C still ends
/// the program at once.
void wait_for_folder(const std::filesystem::path& folder);

/// The message for a failure that means that memory or threads have run out, or else null.
const char* exhaustion_in(const std::exception_ptr& failure);

/// While it lives, a lack of memory throws, so that drafts are removed. CAF does not survive that,
/// so no actor may be alive.
class unwinding_allowed {
public:
  unwinding_allowed() = default;
  unwinding_allowed(const unwinding_allowed&) = delete;
  unwinding_allowed& operator=(const unwinding_allowed&) = delete;
  ~unwinding_allowed() { std::set_new_handler(before_); }

private:
  std::new_handler before_ = std::set_new_handler(nullptr);
};

/// Turns Ctrl-C, SIGTERM and SIGHUP into a request to stop. Until somebody has taken the token
/// there is nothing to save, so they end the program at once, as does one that is repeated after a
/// second. Create it before any other thread, which then leaves these signals to it.
class interrupt_watch {
public:
  interrupt_watch();
  ~interrupt_watch();

  std::stop_token take_token();

private:
  void watch();

  std::stop_source stop_;
  std::atomic<bool> token_taken_ = false;
  std::atomic<bool> closing_ = false;
  std::thread watcher_;
};

/// A line on standard error that is drawn again and again, and is gone afterwards. It has a thread
/// of its own, so its clock runs on while there is no news.
class progress_line {
public:
  /// Gets the seconds so far, on that thread.
  using wording = std::function<std::string(double)>;

  /// Shows nothing unless standard error is a terminal.
  progress_line(bool wanted, wording text);

private:
  std::jthread drawer_;
};

/// "[#####---------------]"
std::string progress_bar(double share);

} // namespace cohort::app
