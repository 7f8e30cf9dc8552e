#include "search/prices/price_levels.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <ranges>

#include "search/parameters.hpp"

namespace cohort::core {
namespace {

/// The most that any kW pays on its way to the market, from the most that it pays at a connection.
double highest_along(const problem_terms& task, auto highest_at) {
  std::vector<double> along(task.connections.size());
  double highest = 0;
  const auto order = innermost_first(task.connections);
  for (const auto c : std::views::reverse(order)) {
    const auto& point = task.connections[c];
    along[c] = highest_at(point) + (point.behind ? along[*point.behind] : 0);
    highest = std::max(highest, along[c]);
  }
  return highest;
}

double highest_fees_eur_mwh(const problem_terms& task) {
  return highest_along(task, [&](const connection& point) {
    double most = 0;
    for (std::size_t t = 0; t < task.intervals; ++t)
      most =
          std::max(most, std::max(0.0, point.import_fee(t)) + std::max(0.0, point.export_fee(t)));
    return most;
  });
}

double summed_charges_eur_kw(const connection& point) {
  double sum = 0;
  for (const auto& charge : point.peak_charges)
    sum += charge.price_eur_kw;
  return sum;
}

} // namespace

price_levels levels_of(const problem_terms& task, double cost_weight, double steepest_cost,
                       double mean_cost) {
  price_levels levels;
  auto& [counts_money, highest, spread, peaks, weights] = levels;
  const auto& rules = parameters.prices;
  const auto& market = task.market_eur_mwh;
  const double fees = highest_fees_eur_mwh(task);
  counts_money =
      task.has_bill() || cost_weight > 0 || (task.plans_all_units() && steepest_cost > 0);

  const auto intervals = static_cast<double>(task.intervals);
  const double mean = std::reduce(market.begin(), market.end()) / intervals;
  double dearest = 0;
  double apart = 0;
  for (const double price : market) {
    dearest = std::max(dearest, std::abs(price));
    apart += std::abs(price - mean) / intervals;
  }
  peaks = highest_along(task, summed_charges_eur_kw);
  if (const double most = task.eur_per_kw(dearest + fees) + steepest_cost + peaks / intervals;
      counts_money && most > 0) {
    highest = most;
    spread = task.eur_per_kw(apart + fees / 2) + mean_cost + peaks / intervals / 2 +
             parameters.prices.least_scale * most;
  }

  double heaviest = 0;
  double longest = 0; // The length of a price of 1 in each interval of a product.
  for (const auto& wanted : task.products)
    if (const double weight = std::ranges::max(wanted.over.weights); weight > 0) {
      const auto count = wanted.over.distance == metric::manhattan ? 1 : wanted.over.size();
      heaviest = std::max(heaviest, weight);
      longest = std::max(longest, std::sqrt(static_cast<double>(count)) / weight);
    }
  weights.deviation =
      cost_weight > 0 ? 1 / cost_weight : rules.rank_factor * (highest + peaks) * longest;
  weights.overload =
      rules.rank_factor * std::max(weights.deviation * heaviest, levels.least_penalty());
  return levels;
}

double price_levels::least_penalty() const {
  return parameters.prices.penalty_from * (highest + peaks);
}

} // namespace cohort::core
