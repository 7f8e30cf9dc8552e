#pragma once

#include "actors/negotiate.hpp"

#include <atomic>
#include <thread>

namespace cohort {

/// A line on standard error with the time and the best value so far, which is gone afterwards.
/// It has a thread of its own, so the clock runs on while no better plan is found.
class progress_line {
public:
  /// Shows nothing unless standard error is a terminal.
  progress_line(std::size_t units, bool wanted);

  /// Must not be called once this line is gone.
  progress_listener listener();

private:
  void draw_until(const std::stop_token& done, std::size_t units) const;

  std::atomic<double> best_value_ = -1; ///< Negative until there is a plan.
  std::jthread drawer_;
};

} // namespace cohort
