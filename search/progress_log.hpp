#pragma once

#include "problem/plan.hpp"

#include <functional>

namespace cohort::core {

/// Is told of each better plan, on a worker thread, one call at a time.
using progress_listener = std::function<void(const progress&)>;

/// How the best plan's value falls. One actor at a time adds to it.
class progress_log {
public:
  explicit progress_log(progress_listener listener) : listener_(std::move(listener)) {}

  void add(const progress& now) {
    // Points are spaced evenly on a logarithmic axis, so that a run of any length has few.
    if (points_.size() > 1 && now.seconds < 1.1 * points_.end()[-2].seconds)
      points_.pop_back();
    points_.push_back(now);
    if (listener_)
      listener_(now);
  }

  const std::vector<progress>& points() const { return points_; }

private:
  progress_listener listener_;
  std::vector<progress> points_;
};

} // namespace cohort::core
