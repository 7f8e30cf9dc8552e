#pragma once

#include <algorithm>
#include <chrono>

namespace cohort::core {

/// Measures a run's total work and its critical path: the longest chain of steps in which each has
/// to wait for the one before, by a message or by being the same actor's. It needs a run on one
/// thread. An actor waits for all the messages in its mailbox, so the path is never too short.
class path_meter {
public:
  /// When the step under way would have come this far, given a core for every actor.
  double now() const { return stepping_ ? begun_at_ + elapsed() : 0; }

  void begin_step(double ready_at) {
    stepping_ = true;
    begun_at_ = ready_at;
    began_ = clock::now();
  }

  void end_step() {
    work_s += elapsed();
    critical_path_s = std::max(critical_path_s, now());
    stepping_ = false;
  }

  double work_s = 0;
  double critical_path_s = 0;

private:
  using clock = std::chrono::steady_clock;

  double elapsed() const { return std::chrono::duration<double>(clock::now() - began_).count(); }

  bool stepping_ = false;
  double begun_at_ = 0;
  clock::time_point began_;
};

} // namespace cohort::core
