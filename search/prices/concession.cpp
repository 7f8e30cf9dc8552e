// A unit's side of the changes of its targets in a relief.

#include "search/parameters.hpp"
#include "search/prices/price_taker.hpp"

#include <cmath>

namespace cohort::core {

lack_prices::lack_prices(std::size_t priorities) {
  const auto& rules = parameters.relief;
  factor = std::min(
      rules.priority_factor,
      std::pow(rules.widest_prices, 1 / std::max(static_cast<double>(priorities) - 1, 1.0)));
  steepness = std::min(rules.steepness, (factor - 1) / 2);
}

double lack_prices::price(std::size_t above) const {
  return std::pow(factor, -static_cast<double>(above));
}

double concession::cost(const unit_model& model, std::span<const store_target> wanted,
                        std::span<const double> power_kw) const {
  double sum = 0;
  for (std::size_t k = 0; const auto& reached : reached_targets(model, wanted, power_kw))
    sum += at_scale(1).cost(reached, wanted[k++].level_kwh - reached.level_kwh);
  return sum;
}

namespace {

std::unique_ptr<concession> soften(flexibility& unit, std::span<const double> priorities) {
  auto dropped = unit.targets();
  if (dropped.empty())
    return nullptr;
  const lack_prices prices(priorities.size());
  const auto above =
      priorities.end() - std::ranges::upper_bound(priorities, unit.whole()->traits().priority);
  auto soft = std::make_unique<concession>(concession{
      dropped, dropped, prices.price(static_cast<std::size_t>(above)), prices.steepness});
  for (auto& target : dropped)
    target.level_kwh = 0;
  unit.take_model(unit.whole()->with_targets(dropped));
  return soft;
}

} // namespace

void price_taker::change_targets(flexibility& unit, assignment& own, const price_call& call) {
  const auto& whole = unit.whole();
  if (call.targets == target_step::restore && unit.is_lowered()) {
    unit.take_model(whole);
    if (whole->check(*trial_.power_kw))
      trial_.power_kw = unit.natural().power_kw;
  } else if (call.targets == target_step::soften) {
    concession_ = soften(unit, call.priorities);
  } else if (call.targets == target_step::aim && concession_ &&
             (trial_.is_relaxed || !unit.is_rigid())) {
    concession_->goals = reached_targets(*whole, concession_->targets, *trial_.power_kw);
  } else if (call.targets == target_step::lower) {
    concession_.reset();
    unit.take_model(lowered_to(whole, *trial_.power_kw));
    if (own.chosen.power_kw && unit.described().model->check(*own.chosen.power_kw))
      own.chosen = {trial_.power_kw, unit.weighted_cost(*trial_.power_kw)};
  }
}

} // namespace cohort::core
