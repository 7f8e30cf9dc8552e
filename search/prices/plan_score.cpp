#include "search/prices/plan_score.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cohort::core {

double market_income_eur(const problem_terms& task, std::span<const group_sums> groups) {
  const auto& prices = task.market_eur_mwh;
  double sum = 0;
  for (const auto& group : groups)
    sum = std::inner_product(prices.begin(), prices.end(), group.sums.supplied_kw.begin(), sum);
  return task.eur_per_kw(sum);
}

plan_score::plan_score(const problem_terms& task, std::span<const double> allowances,
                       const price_call& answered)
    : plan_rank{.overload = answered.sums[tally::overload_kw]}, sums(answered.sums),
      own_cost_eur(answered.totals.own_cost_eur),
      turnover_eur(answered.totals.turnover_eur + sums[tally::fee_turnover_eur]) {
  for (std::size_t j = 0; j < allowances.size(); ++j) {
    unmet += deviations()[j] > allowances[j] ? 1 : 0;
    value += std::max(deviations()[j], allowances[j]);
  }
  cost_eur = own_cost_eur + sums[tally::fees_eur] - market_income_eur(task, answered.groups);
}

incumbent_plan::incumbent_plan(plan_score first, double cost_weight, double slack)
    : best_(std::move(first)),
      order_{cost_weight, parameters.prices.tie_share, cost_weight > 0 ? 0 : slack}, mark_(best_) {}

bool incumbent_plan::has_better_value(const plan_rank& other) const {
  return order_.cost_weight == 0 && std::is_eq(order_.compare_overloads(other, mark_)) &&
         std::is_gt(order_.compare_values(other, mark_));
}

bool incumbent_plan::consider(const plan_score& other) {
  order_.tolerance_eur = rounding * other.turnover_eur;
  if (std::is_gt(order_.compare(other, mark_)))
    return false;
  const bool is_fresh =
      order_.cost_weight > 0 || std::is_lt(order_.compare_overloads(other, mark_));
  mark_ = {std::min(mark_.overload, other.overload),
           is_fresh ? other.value : std::min(mark_.value, other.value), other.unmet,
           other.cost_eur};
  best_ = other;
  return true;
}

bool incumbent_plan::is_clearly_better(const plan_rank& earlier, double tolerance_eur) const {
  const double share = parameters.prices.least_gain;
  return std::is_lt(
      plan_order{order_.cost_weight, share, share, tolerance_eur}.compare(best_, earlier));
}

cost_bound::cost_bound(std::size_t of_proof, const price_call& answered, bool has_products)
    : number(of_proof), overload_price(answered.sums.highest_price),
      product_prices(answered.sums.by_product) {
  const auto& sums = answered.sums;
  const double profit =
      has_products ? answered.totals.most_profit : answered.totals.most_profit_unbound;
  // The check lets a schedule miss a limit by rounding.
  bound_eur = sums[tally::limits_dual] + (has_products ? sums[tally::targets_dual] : 0) - profit -
              10 * rounding * (std::abs(profit) + sums[tally::magnitude]);
  if (!has_products)
    std::ranges::fill(product_prices, 0);
}

double cost_bound::bound_for(const plan_score& plan) const {
  return bound_eur - overload_price * plan.sums[tally::beyond_limits_kw] -
         std::inner_product(product_prices.begin(), product_prices.end(), plan.deviations().begin(),
                            0.0);
}

double cost_bound::unproven_eur(const plan_score& plan, const penalties& weights,
                                std::span<const double> allowances) const {
  const double share = 1 - parameters.prices.least_gain;
  double sum = std::max(0.0, share * weights.overload - overload_price) * plan.overload;
  for (std::size_t j = 0; j < allowances.size(); ++j)
    if (plan.deviations()[j] > allowances[j])
      sum += std::max(0.0, share * weights.deviation - product_prices[j]) * plan.deviations()[j];
  return sum;
}

} // namespace cohort::core
