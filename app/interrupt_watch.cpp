#include "interrupt_watch.hpp"

#include "commands.hpp"

#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>

#include <pthread.h>

namespace cohort::app {
namespace {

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

} // namespace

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

} // namespace cohort::app
