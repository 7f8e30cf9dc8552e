#pragma once

#include "actors/runtime/scheduling.hpp"

#include <mutex>
#include <vector>

namespace cohort::core {

/// Runs one negotiation's actors as guests of an actor system. CAF would put an actor that is woken
/// before all that wait, so a relay could keep a worker from the host's actors for a whole round.
/// Here they wait in a queue of their own. A few runners take them from it, and each goes to the
/// back of the host's queue after every slice of time.
class time_slicer final : public job_sink, public std::enable_shared_from_this<time_slicer> {
public:
  /// With 0 threads it may use every worker.
  time_slicer(caf::actor_system& system, std::size_t threads);

  void exec_later(caf::resumable* job) override;

private:
  class runner;

  /// Null if there is none, and the runner then has to end.
  caf::resumable* take();

  std::size_t most_runners_;
  std::mutex guard_;
  std::vector<caf::resumable*> ready_;
  std::size_t runners_ = 0;
};

} // namespace cohort::core
