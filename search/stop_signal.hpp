#pragma once

#include "problem/plan.hpp"

#include <chrono>
#include <ctime>
#include <stop_token>

namespace cohort::core {

/// A run's clock, and every reason to end it early.
class stop_signal {
public:
  stop_signal(std::stop_token stop, std::optional<double> time_limit_s)
      : stop_(std::move(stop)), time_limit_s_(time_limit_s) {}

  /// For a run that has had to wait for its nodes. No actor may be at work.
  void restart_clock() { started_ = clock::now(); }
  double seconds() const { return std::chrono::duration<double>(clock::now() - started_).count(); }

  /// A simulation calls this while no actor is at work.
  void reach_tick_limit() { at_tick_limit_ = true; }

  /// Why the agents have to stop deciding, if they do.
  std::optional<stop_reason> reason() const {
    if (stop_.stop_requested())
      return stop_reason::interrupted;
    if (at_tick_limit_)
      return stop_reason::tick_limit;
    if (time_limit_s_ && most_seconds() >= *time_limit_s_ && seconds() >= *time_limit_s_)
      return stop_reason::time_limit;
    return std::nullopt;
  }

private:
  using clock = std::chrono::steady_clock;

  /// Every agent asks in every round, and the exact clock takes a tenth of a car's answer. This one
  /// is behind it by less than a tick of the kernel.
  double most_seconds() const {
    constexpr double longest_tick_s = 0.05;
    timespec now{};
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    const auto since = std::chrono::seconds(now.tv_sec) + std::chrono::nanoseconds(now.tv_nsec);
    return std::chrono::duration<double>(since - started_.time_since_epoch()).count() +
           longest_tick_s;
  }

  std::stop_token stop_;
  std::optional<double> time_limit_s_;
  clock::time_point started_ = clock::now();
  bool at_tick_limit_ = false;
};

} // namespace cohort::core
