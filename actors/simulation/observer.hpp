#pragma once

#include "problem/plan.hpp"
#include "search/cohda/outer.hpp"

namespace cohort::core {

/// What the observer sees of one agent.
struct sighting {
  assignment own;
  bool departed = false;
  std::shared_ptr<const outer_candidate> best{}; ///< Published, until the agent has its verdict.
};

/// Records a simulation tick by tick. It rates the plan that the agents hold: their stands, or
/// the best of their candidates. Nothing that it works out goes back to them.
class observer {
public:
  explicit observer(const problem& task) : task_(task), sightings_(task.units.size()) {}

  /// Each agent may call this for its own unit, beside the others.
  void see(std::size_t unit_index, sighting seen);

  /// No agent may be at work.
  void close_tick(std::uint64_t messages);

  const std::vector<tick_record>& trace() const { return trace_; }

private:
  tick_record rate_plan() const;

  const problem& task_;
  std::vector<sighting> sightings_;
  std::atomic<bool> changed_ = true;
  std::vector<tick_record> trace_;
};

} // namespace cohort::core
