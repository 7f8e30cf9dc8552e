#include "search/local/search_schedule.hpp"

#include "search/parameters.hpp"

#include <algorithm>

namespace cohort::core {

search_round search_round::within(std::size_t units) const {
  auto part = *this;
  part.agents = std::min(agents, units);
  part.budget.most_turns = std::max(part.agents, budget.most_turns * part.agents / agents);
  if (routes > 1)
    part.routes =
        std::clamp<std::size_t>(units / (2 * part.agents), 1, parameters.relays.most_routes);
  return part;
}

fleet_outline fleet_outline::of(const problem& task) {
  return {task.units.size(), std::ranges::all_of(task.units, [](const unit& who) {
            return who.model->listed().has_value();
          })};
}

search_schedule::search_schedule(const problem_terms& task, fleet_outline fleet) : task_(task) {
  using enum search_round::kind;
  using enum effort;
  constexpr double once = std::numeric_limits<double>::infinity();
  const auto& relays = parameters.relays;
  const auto& stages = parameters.stages;
  const auto [units, are_lists] = fleet;
  const bool has_costs = task.objective.counts_costs();
  const auto route = std::min(units, relays.longest_route);
  const auto cell = std::min(units, parameters.cells.most_agents);
  const auto laps = [&](effort level, std::size_t count, std::size_t agents) {
    return relay_budget{level, count * agents, relays.least_lap_gain};
  };

  // The cells do the bulk, and relays across remove what they leave: first many, so that no core
  // waits, and then one.
  auto& first = stages_.emplace_back(
      stage{{{cells, laps(quick, relays.short_laps, cell)}}, stages.quick_gain});
  if (const auto routes = std::min(units / (2 * route), relays.most_routes); routes > 1)
    first.rounds.push_back({across, laps(quick, relays.short_laps, route), route, routes});
  first.rounds.push_back({across, laps(quick, relays.long_laps, route), route});

  // The multipliers ignore costs, so cheap units take the place of dear ones move by move.
  if (has_costs)
    stages_.push_back({{{cells, {quick, relays.long_laps * cell}}}, stages.cost_gain});

  stages_.push_back({{{cells, laps(thorough, relays.short_laps, cell)},
                      {across, laps(thorough, relays.short_laps, route), route}},
                     stages.thorough_gain});
  stages_.push_back(
      {{{bound},
        {cells, {thorough, relays.short_laps * cell, relays.least_polish_lap_gain}},
        {across, {quick, relays.long_laps * route, relays.least_final_lap_gain}, route},
        {review}},
       once});

  // A cell's share of a gap may be too small for the one unit that could fill the gap.
  if (units > route)
    stages_.push_back({{{across, {.most_turns = units, .probes = false}, units}}, once});

  const auto turns =
      std::min(relays.probing_laps * route, relays.short_laps * relays.longest_route);
  const bool is_patient = are_lists || !has_costs;
  const double probing_gain = are_lists   ? stages.probing_gain_of_lists
                              : has_costs ? stages.probing_gain_with_costs
                                          : stages.probing_gain;
  stages_.push_back({{{across, {thorough, turns}, route}},
                     probing_gain,
                     is_patient ? stages.probing_patience : 1});
  if (units <= stages.most_cells_for_uphill * parameters.cells.most_agents && is_patient)
    stages_.push_back(
        {{{keep},
          {across, {.most_turns = turns, .threshold = stages.acceptance_threshold}, route},
          {across, {thorough, turns / 2}, route},
          {review}},
         probing_gain,
         are_lists ? stages.uphill_patience_of_lists : stages.uphill_patience});
}

std::optional<search_round> search_schedule::next(const residuals& residual, double lower_bound) {
  if (stage_ == stages_.size() || residual.is_settled(task_))
    return std::nullopt;
  if (!mark_)
    mark_ = residual.rated(task_);
  if (round_ == stages_[stage_].rounds.size())
    judge_pass(residual, lower_bound);
  if (stage_ == stages_.size())
    return std::nullopt;
  return stages_[stage_].rounds[round_++];
}

void search_schedule::judge_pass(const residuals& residual, double lower_bound) {
  const auto& current = stages_[stage_];
  const double rated = residual.rated(task_);
  const double worthwhile = current.least_gain * residual.scored(task_).magnitude();
  const bool paid = *mark_ - rated > worthwhile;
  const bool could_pay = rated - task_.objective.least_rating(lower_bound) > worthwhile;
  round_ = 0;
  if (!paid && could_pay && ++idle_passes_ < current.patience)
    return;
  stage_ += paid && could_pay ? 0 : 1;
  mark_ = rated;
  idle_passes_ = 0;
}

} // namespace cohort::core
