#pragma once

#include "problem/plan.hpp"
#include "search/cohda/outer.hpp"

#include <exception>

namespace cohort::core {

/// What the observer sees of one agent.
struct observation {
  assignment own;
  bool departed = false;
  std::shared_ptr<const outer_candidate> best{}; ///< Published, until the agent has finished.
};

/// Records a simulation tick by tick. It rates the plan that the agents hold: their assignments, or
/// the best of their candidates. Nothing that it works out goes back to them.
class observer {
public:
  explicit observer(const problem& fleet);

  /// No agent may be at work.
  void close_tick(std::uint64_t messages);

  /// Throws what a user's distance or objective has thrown at the end of some tick.
  const std::vector<tick_record>& trace() const;

private:
  friend class presence;

  tick_record rate_plan() const;
  void supply_at_connections(per_product& supplied_kw) const;

  problem_terms task_;
  std::vector<std::optional<std::size_t>> behind_; ///< Each unit's connection.
  std::vector<observation> observations_;
  std::atomic<bool> changed_ = true;
  std::vector<tick_record> trace_;
  std::exception_ptr failure_;
};

/// An agent's part in a simulation. It can only write its own observation.
class presence {
public:
  /// Outside a simulation there is no observer.
  presence(std::shared_ptr<observer> watcher, std::size_t unit_index)
      : watcher_(std::move(watcher)), unit_index_(unit_index) {}

  void show(const assignment& own, std::shared_ptr<const outer_candidate> best = nullptr) const {
    if (!watcher_)
      return;
    watcher_->observations_[unit_index_] = {own, is_gone, std::move(best)};
    watcher_->changed_ = true;
  }

  bool is_gone = false; ///< Its unit has dropped out. The agent still passes messages on.

private:
  std::shared_ptr<observer> watcher_;
  std::size_t unit_index_;
};

} // namespace cohort::core
