#include "search/dispatch/plan_score.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "search/dispatch/parameters.hpp"

namespace cohort::core {
namespace {

double summed(const std::vector<double>& numbers) {
  return std::reduce(numbers.begin(), numbers.end());
}

/// Negative if the first is clearly less, positive if it is clearly more, and else 0.
int compare_within(double one, double other, double share) {
  return one < other * (1 - share) ? -1 : one > other * (1 + share) ? 1 : 0;
}

} // namespace

double market_income_eur(const problem_terms& task, std::span<const group_sums> groups) {
  const auto& prices = task.market_eur_mwh;
  double sum = 0;
  for (const auto& group : groups)
    sum = std::inner_product(prices.begin(), prices.end(), group.sums.supplied_kw.begin(), sum);
  return task.eur_per_kw(sum);
}

plan_score::plan_score(const balances& rows, std::span<const double> allowances,
                       const dispatch_memory& answered)
    : supplied_kw(sums_by_row(rows, answered.groups, &price_sums::supplied_kw)),
      own_cost_eur(answered.totals.own_cost_eur) {
  const auto& task = rows.task();
  double fees_eur = 0;
  for (std::size_t c = 0; c < task.connections.size(); ++c)
    rows.for_each_row(c, [&](std::size_t row, std::size_t t) {
      const double flow = flow_kw(rows, row);
      const auto& point = task.connections[c];
      overload_kw += point.overload_kw(t, flow);
      beyond_limits_kw +=
          std::abs(flow - std::clamp(flow, point.least_flow_kw(t), point.most_flow_kw(t)));
      fees_eur -= flow * rows[row].prices[flow < 0 ? 1 : 2];
    });
  for (std::size_t j = 0; j < task.products.size(); ++j) {
    deviations.push_back(rows.deviation(j, supplied_kw));
    unmet += deviations[j] > allowances[j] ? 1 : 0;
    value += std::max(deviations[j], allowances[j]);
  }
  cost_eur = own_cost_eur + fees_eur - market_income_eur(task, answered.groups);
  turnover_eur = answered.totals.turnover_eur + fees_eur;
}

bool plan_score::overloads(const balances& rows, std::size_t row) const {
  const auto& task = rows.task();
  return row < rows.first_of_products() && task.connections[row / task.intervals].overload_kw(
                                               row % task.intervals, flow_kw(rows, row)) > 0;
}

incumbent_plan::incumbent_plan(plan_score first, double cost_weight, double slack)
    : best_(std::move(first)), cost_weight_(cost_weight), slack_(slack),
      least_overload_kw_(best_.overload_kw), least_value_(best_.value) {}

bool incumbent_plan::has_better_value(const plan_score& other) const {
  const int value = compare_within(other.value, least_value_, slack_);
  return cost_weight_ == 0 &&
         compare_within(other.overload_kw, least_overload_kw_, dispatch_rules.tie_share) == 0 &&
         (value > 0 || (value == 0 && other.unmet > best_.unmet));
}

bool incumbent_plan::consider(const plan_score& other) {
  const int overload =
      compare_within(other.overload_kw, least_overload_kw_, dispatch_rules.tie_share);
  if (overload > 0 || has_better_value(other))
    return false;
  const double saved_eur = best_.cost_eur - other.cost_eur + rounding * other.turnover_eur;
  const bool is_as_good =
      cost_weight_ > 0
          ? summed(other.deviations) - summed(best_.deviations) <= cost_weight_ * saved_eur
          : compare_within(other.value, least_value_, slack_) < 0 || other.unmet < best_.unmet ||
                saved_eur >= 0;
  if (overload == 0 && !is_as_good)
    return false;
  least_value_ = overload < 0 ? other.value : std::min(least_value_, other.value);
  least_overload_kw_ = std::min(least_overload_kw_, other.overload_kw);
  best_ = other;
  return true;
}

bool incumbent_plan::is_clearly_better(const plan_score& earlier, double tolerance_eur) const {
  const double share = dispatch_rules.least_gain;
  const double saved_eur = earlier.cost_eur - best_.cost_eur;
  if (compare_within(best_.overload_kw, earlier.overload_kw, share) < 0)
    return true;
  if (cost_weight_ > 0)
    return saved_eur + (earlier.value - best_.value) / cost_weight_ >
           tolerance_eur + share * best_.value / cost_weight_;
  return compare_within(best_.value, earlier.value, share) < 0 || saved_eur > tolerance_eur;
}

cost_bound::cost_bound(const balances& rows, std::vector<double> at, double most_profit)
    : prices(std::move(at)), bound_eur(-most_profit) {
  double magnitude = std::abs(most_profit);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const auto& own = rows[row];
    bound_eur += own.dual(prices[row]);
    magnitude += std::abs(own.dual(prices[row]));
    if (row < rows.first_of_products())
      overload_price = std::max(overload_price, std::abs(own.limit_price(prices[row])));
  }
  // The check lets a schedule miss a limit by rounding.
  bound_eur -= 10 * rounding * magnitude;
  for (std::size_t j = 0; j < rows.task().products.size(); ++j)
    product_prices.push_back(rows.price_length(j, prices));
}

double cost_bound::bound_for(const plan_score& plan) const {
  return bound_eur - overload_price * plan.beyond_limits_kw -
         std::inner_product(product_prices.begin(), product_prices.end(), plan.deviations.begin(),
                            0.0);
}

double cost_bound::unproven_eur(const plan_score& plan, const penalties& weights,
                                std::span<const double> allowances) const {
  const double share = 1 - dispatch_rules.least_gain;
  double sum = std::max(0.0, share * weights.overload - overload_price) * plan.overload_kw;
  for (std::size_t j = 0; j < allowances.size(); ++j)
    if (plan.deviations[j] > allowances[j])
      sum += std::max(0.0, share * weights.deviation - product_prices[j]) * plan.deviations[j];
  return sum;
}

} // namespace cohort::core
