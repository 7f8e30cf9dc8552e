#include "search/moves/offers.hpp"

#include "search/moves/regret_rule.hpp"
#include "search/parameters.hpp"
#include "search/residuals.hpp"

#include <algorithm>
#include <utility>

namespace cohort::core {
namespace {

/// By how much a kW more in each interval lowers the deviation.
std::vector<double> slope_of(const window& over, std::vector<double> gap_kw) {
  const double length = over.length(gap_kw);
  const double negligible_kw = parameters.negligible_share * largest_of(gap_kw);
  for (std::size_t i = 0; i < gap_kw.size(); ++i)
    gap_kw[i] *= over.distance == metric::manhattan
                     ? over.weights[i] / (std::abs(gap_kw[i]) + negligible_kw)
                     : over.weights[i] * over.weights[i] / length;
  return gap_kw;
}

} // namespace

offer_call offer_call::collecting(const problem_terms& task, const residuals& residual,
                                  effort level) {
  const std::vector<double> none(task.products.size());
  offer_call call{.multipliers = zeros(task),
                  .widest_gaps_kw = none,
                  .level = level,
                  .gains = none,
                  .squared_gains = none,
                  .supplied_kw = zeros(task)};
  for (std::size_t j = 0; j < task.products.size(); ++j)
    if (!residual.met(task, j)) {
      const auto gap_kw = counted_gap(task.products[j].over, residual.gaps_kw[j]);
      call.multipliers[j] = slope_of(task.products[j].over, gap_kw);
      call.widest_gaps_kw[j] = largest_of(gap_kw);
    }
  return call;
}

std::optional<offer_call> offer_call::taking(const problem_terms& task, const residuals& residual,
                                             random_stream draws) const {
  if (std::ranges::max(gains) == 0)
    return std::nullopt;
  auto call = collecting(task, residual, level);
  call.random = draws;
  call.move_rates.resize(gains.size());
  for (std::size_t j = 0; j < gains.size(); ++j)
    if (squared_gains[j] > 0)
      call.move_rates[j] = move_rate(parameters.prices.surplus * residual.deviation(task, j),
                                     gains[j], squared_gains[j]);
  return call;
}

void offer_call::add_answers(const offer_call& part) {
  std::ranges::transform(gains, part.gains, gains.begin(), std::plus{});
  std::ranges::transform(squared_gains, part.squared_gains, squared_gains.begin(), std::plus{});
  add(supplied_kw, part.supplied_kw);
}

void offer_maker::answer(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                         assignment& own, offer_call& call) {
  if (call.move_rates.empty())
    return make_offer(task, unit, own, call.random.fork(unit_index), call);
  auto offered = std::exchange(offered_, {});
  if (const auto helps = std::exchange(helps_, outside);
      helps != outside && takes_move(call.move_rates[static_cast<std::size_t>(helps)], gain_,
                                     own.product != outside, call.random.fork(unit_index)))
    own = std::move(offered);
  if (const auto j = static_cast<std::size_t>(own.product); own.product != outside)
    task.products[j].over.withdraw(call.supplied_kw[j], *own.chosen.power_kw);
}

void offer_maker::make_offer(const problem_terms& task, const flexibility& unit,
                             const assignment& own, random_stream random, offer_call& call) {
  helps_ = outside;
  const auto earned = [&](option product, const offer& given) {
    const auto j = static_cast<std::size_t>(product);
    return product == outside ? 0
                              : task.products[j].over.earned(call.multipliers[j], *given.power_kw);
  };
  const double now = earned(own.product, own.chosen);
  const double size_kw = unit.size_kw();
  double most = now + parameters.negligible_share * size_kw;
  const auto consider = [&](option product, offer given) {
    if (const double then = earned(product, given); then > most) {
      most = then;
      offered_ = {product, std::move(given)};
      helps_ = product == outside ? own.product : product;
    }
  };
  if (unit.may_take(outside))
    consider(outside, unit.natural());
  const auto unmet = std::ranges::count_if(
      unit.products(), [&](std::size_t j) { return call.widest_gaps_kw[j] > 0; });
  const double tried_share =
      parameters.offers.most_tried / static_cast<double>(std::max(unmet, 1L));
  for (const auto j : unit.products()) {
    const bool is_home = own.product == static_cast<option>(j);
    const auto& start = is_home ? own.chosen : unit.natural();
    const double steepest = largest_of(call.multipliers[j]);
    if (steepest == 0) // It is met, and only a place to go for a unit that must join one.
      consider(static_cast<option>(j), start);
    if (steepest == 0 || (is_home && unit.response() == price_response::convex))
      continue;
    if (!is_home && tried_share < 1 && !random.chance(tried_share))
      continue;
    // The question of a price round, put to the decoder. A convex unit's schedule is fitted
    // afterwards anyway, so it answers even the negligible prices in full.
    const auto& over = task.products[j].over;
    const double step_kw =
        unit.response() == price_response::convex
            ? parameters.offers.signal * size_kw / parameters.negligible_share
            : std::min(parameters.offers.signal * size_kw, call.widest_gaps_kw[j]);
    auto target_kw = call.multipliers[j];
    for (std::size_t i = 0; i < over.size(); ++i)
      target_kw[i] = (*start.power_kw)[over.intervals[i]] + step_kw * target_kw[i] / steepest;
    consider(static_cast<option>(j), unit.decode(j, target_kw, start, call.level));
  }
  if (helps_ == outside)
    return;
  // Leaving for a product that is met helps the one that it leaves.
  if (largest_of(call.multipliers[static_cast<std::size_t>(helps_)]) == 0)
    helps_ = own.product;
  gain_ = most - now;
  call.gains[static_cast<std::size_t>(helps_)] += gain_;
  call.squared_gains[static_cast<std::size_t>(helps_)] += gain_ * gain_;
}

} // namespace cohort::core
