#include "search/local/search_schedule.hpp"

#include "search/parameters.hpp"

#include <algorithm>

namespace cohort::core {
namespace {

/// A gain that no pass reaches.
constexpr double once = std::numeric_limits<double>::infinity();

} // namespace

search_round search_round::within(std::size_t units) const {
  auto part = *this;
  part.agents = std::min(agents, units);
  part.budget.most_turns = std::max(part.agents, budget.most_turns * part.agents / agents);
  if (routes > 1)
    part.routes =
        std::clamp<std::size_t>(units / (2 * part.agents), 1, parameters.relays.most_routes);
  return part;
}

void fleet_outline::add(const flexibility& unit) {
  add({1, unit.is_list(), unit.response() == price_response::convex,
       unit.response() == price_response::switched,
       unit.products().size() + (unit.may_take(outside) ? 1 : 0) > 1});
}

void fleet_outline::add(const fleet_outline& part) {
  units += part.units;
  are_lists = are_lists && part.are_lists;
  convex += part.convex;
  switched += part.switched;
  choosing += part.choosing;
}

search_schedule::search_schedule(const problem_terms& task, fleet_outline fleet, const options& how)
    : task_(task) {
  using enum search_round::kind;
  using enum effort;
  const auto& relays = parameters.relays;
  const auto& stages = parameters.stages;
  const auto units = fleet.units;
  const bool are_lists = fleet.are_lists;
  const bool has_costs = task.objective.counts_costs();
  const auto route = std::min(units, relays.longest_route);
  const auto cell = std::min(units, parameters.cells.most_agents);
  const auto laps = [&](effort level, std::size_t count, std::size_t agents) {
    return relay_budget{level, count * agents, relays.least_lap_gain};
  };

  // Taking turns crawls where price rounds take about ten steps. So in a fleet that is mostly
  // convex, the agents only choose their coalitions first, if they have a choice.
  const bool has_prices = !has_costs && fleet.convex + fleet.switched > 0;
  const bool prices_lead = has_prices && 2 * fleet.convex > units && how.runs(search_stage::prices);
  if (prices_lead && fleet.choosing > 0)
    stages_.push_back(
        {{{cells, {.level = frugal, .most_turns = relays.short_laps * cell, .probes = false}}},
         once});
  if (prices_lead)
    add_price_stages(fleet, how);

  // The cells do the bulk, and relays across remove what they leave: first many, so that no core
  // waits, and then one.
  auto& first = stages_.emplace_back(
      stage{{{cells, laps(frugal, relays.short_laps, cell)}}, stages.quick_gain});
  if (const auto routes = std::min(units / (2 * route), relays.most_routes); routes > 1)
    first.rounds.push_back({across, laps(frugal, relays.short_laps, route), route, routes});
  first.rounds.push_back({across, laps(frugal, relays.long_laps, route), route});

  if (has_prices && !prices_lead)
    add_price_stages(fleet, how);
  if (has_prices) // An early bound lets the stated gap end the search before its slow stages.
    stages_.push_back({{{bound}}, once});

  // The multipliers ignore costs, so cheap units take the place of costly ones move by move.
  if (has_costs)
    stages_.push_back({{{cells, {quick, relays.long_laps * cell}}}, stages.cost_gain});

  stages_.push_back({{{cells, laps(thorough, relays.short_laps, cell)},
                      {across, laps(thorough, relays.short_laps, route), route}},
                     stages.thorough_gain});
  if (has_prices) // The schedules are fitted to each pass's new patterns and coalitions.
    stages_.back().rounds.push_back({prices});
  stages_.push_back(
      {{{recover, {thorough}},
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
  drop_skipped(how);
}

/// Batteries are cycled in preparation for a product only if no coalition meets it otherwise.
void search_schedule::add_price_stages(const fleet_outline& fleet, const options& how) {
  using enum search_round::kind;
  const bool can_prepare =
      fleet.convex > 0 && std::ranges::any_of(task_.products, [](const product& wanted) {
        return wanted.over.intervals.back() >= wanted.over.size();
      });
  for (const auto level : {effort::frugal, effort::quick}) {
    if (level == effort::quick && !can_prepare)
      break;
    stages_.push_back({{{prices, {level}}}, once});
    // Only convex members can make room for whatever an offer brings. A second round of offers
    // fills the places that the first has left.
    if (how.runs(search_stage::offers) && fleet.convex > 0 &&
        (fleet.choosing > 0 || fleet.convex < fleet.units))
      stages_.push_back({{{keep},
                          {offers, {level}},
                          {prices, {level}},
                          {keep},
                          {task_.membership_required ? offers : joins, {level}},
                          {prices, {level}},
                          {review}},
                         parameters.stages.offer_gain,
                         parameters.stages.offer_patience});
  }
}

void search_schedule::drop_skipped(const options& how) {
  using enum search_round::kind;
  const auto is_skipped = [&](const search_round& step) {
    return (step.what == prices && !how.runs(search_stage::prices)) ||
           ((step.what == bound || step.what == recover) && !how.runs(search_stage::bound)) ||
           ((step.what == cells || step.what == across) && !how.runs(search_stage::relays));
  };
  for (auto& own : stages_) {
    std::erase_if(own.rounds, is_skipped);
    for (auto& step : own.rounds)
      step.budget.probes = step.budget.probes && how.runs(search_stage::probes);
  }
  std::erase_if(stages_, [](const stage& own) { return own.rounds.empty(); });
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
