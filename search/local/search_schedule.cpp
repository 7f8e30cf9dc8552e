#include "search/local/search_schedule.hpp"

#include "search/local/cells.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

constexpr std::size_t longest_route = 256;
constexpr std::size_t most_routes = 64;
constexpr double once = std::numeric_limits<double>::infinity();

} // namespace

search_round search_round::within(std::size_t units) const {
  auto part = *this;
  part.indices = std::min(indices, units);
  part.budget.most_turns = std::max(part.indices, budget.most_turns * part.indices / indices);
  if (routes > 1)
    part.routes = std::clamp<std::size_t>(units / (2 * part.indices), 1, most_routes);
  return part;
}

search_schedule::search_schedule(const problem& task) : task_(task) {
  using enum search_round::kind;
  using enum effort;
  const auto units = task.units.size();
  const auto route = std::min(units, longest_route);
  const auto cell = std::min(units, cell_size);
  const auto turns = std::min(16 * route, 2 * longest_route);
  // Looking a schedule up takes a hundredth of the time that searching a model does.
  const bool cheap = std::ranges::all_of(
      task.units, [](const unit& who) { return who.model->listed().has_value(); });

  // Costs can always be lowered a little more, so they get less patience than a gap.
  const double least_gain = cheap ? 0.004 : task.cost_weight == 0 ? 0.02 : 0.1;

  // The cells do the bulk, and relays across remove what they leave: first many, so that no core
  // waits, and then one.
  stages_.push_back({{{cells, {quick, 2 * cell, 0.05}}}, 0.5});
  if (const auto routes = std::min(units / (2 * route), most_routes); routes > 1)
    stages_.back().rounds.push_back({across, {quick, 2 * route, 0.05}, route, routes});
  stages_.back().rounds.push_back({across, {quick, 4 * route, 0.05}, route});
  // Prices know nothing of costs, so cheap units take the place of dear ones trial by trial.
  if (task.cost_weight != 0)
    stages_.push_back({{{cells, {quick, 4 * cell}}}, 0.02});
  stages_.push_back(
      {{{cells, {thorough, 2 * cell, 0.05}}, {across, {thorough, 2 * route, 0.05}, route}}, 0.1});
  stages_.push_back({{{multipliers},
                      {cells, {thorough, 2 * cell, 0.01}},
                      {across, {quick, 4 * route, 0.001}, route},
                      {review}},
                     once});
  // A cell sees only its share of a gap, which may be too small for the one unit that could fill
  // it.
  if (units > route)
    stages_.push_back({{{across, {.most_turns = units, .probes = false}, units}}, once});
  stages_.push_back(
      {{{across, {thorough, turns}, route}}, least_gain, cheap || task.cost_weight == 0 ? 4U : 1U});
  // In a small fleet every single move can lead uphill while a better plan exists.
  if (units <= 2 * cell_size && (cheap || task.cost_weight == 0))
    stages_.push_back({{{keep},
                        {across, {.most_turns = turns, .threshold = 0.3}, route},
                        {across, {thorough, turns / 2}, route},
                        {review}},
                       least_gain,
                       cheap ? 8U : 2U});
}

std::optional<search_round> search_schedule::next(const residuals& residual, double lower_bound) {
  if (stage_ == stages_.size() || (task_.cost_weight == 0 && residual.all_met(task_)))
    return std::nullopt;
  if (!mark_)
    mark_ = residual.objective(task_);
  if (round_ == stages_[stage_].rounds.size())
    judge_pass(residual, lower_bound);
  if (stage_ == stages_.size())
    return std::nullopt;
  return stages_[stage_].rounds[round_++];
}

void search_schedule::judge_pass(const residuals& residual, double lower_bound) {
  const auto& current = stages_[stage_];
  const double objective = residual.objective(task_);
  const double worthwhile =
      current.least_gain * (residual.value(task_) + std::abs(residual.weighted_cost));
  const bool paid = *mark_ - objective > worthwhile;
  const bool could_pay = task_.cost_weight != 0 || objective - lower_bound > worthwhile;
  round_ = 0;
  if (!paid && could_pay && ++idle_passes_ < current.patience)
    return;
  stage_ += paid && could_pay ? 0 : 1;
  mark_ = objective;
  idle_passes_ = 0;
}

} // namespace cohort::core
