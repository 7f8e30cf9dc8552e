#pragma once

#include "actors/scalable/cross_relays.hpp"

namespace cohort::core {

/// The planner's part of the scalable protocol: it starts each round of the course and keeps the
/// balance that comes back.
class rounds {
public:
  /// `close` is called once, with the verdict to tell every agent. It has either `agents`, or
  /// `sites` that send the relays across their own.
  rounds(actor_state<planner_actor>& planner, cell_actor cells, std::vector<agent_actor> agents,
         std::vector<site_link> sites, std::function<void(finish_call)> close);

  void start(per_product supplied_kw);

  /// A simulation has units that are yet to drop out, and so cannot end.
  void expect_departures(std::size_t count) { departures_ahead_ = count; }

  /// Once the round under way is back, the course begins anew from the stands that remain.
  void hear_of_departure();

private:
  void regroup();
  void next();
  void start_round();
  relay start_relay(const search_round& step);
  void relay_in_cells(const search_round& step);
  void relay_across(const search_round& step);
  void cross_sites(const search_round& step, std::size_t crossed);
  void call_multipliers();
  void set_aside(incumbent_use use);
  void bring_back();
  void finish(stop_reason reason);
  double lower_bound() const { return multipliers_ ? multipliers_->proven().lower_bound : 0; }
  residuals residuals_of(per_product supplied_kw) const;

  actor_state<planner_actor>& planner_;
  run& shared_;
  const problem& task_;
  cell_actor cells_;
  cross_relays agents_;
  std::vector<site_link> sites_;
  std::function<void(finish_call)> close_;
  std::optional<search_schedule> search_schedule_;
  residuals residual_;
  std::optional<supergradient_search> multipliers_;
  /// A plan that the agents hold as their spare stands, until they have beaten it.
  std::optional<residuals> set_aside_;
  std::size_t departures_ahead_ = 0;
  bool residual_outdated_ = false; ///< A unit has dropped out since the last census.
  bool resting_ = false;           ///< It would end, but for the departures ahead.
};

} // namespace cohort::core
