#pragma once

#include <atomic>
#include <stop_token>
#include <thread>

namespace cohort::app {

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

} // namespace cohort::app
