#include "search/dispatch/balances.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {

double balance::lack_kw(double price, double supplied_kw) const {
  return std::clamp(supplied_kw, above(price).wanted_kw, below(price).wanted_kw) - supplied_kw;
}

double balance::dual(double price) const {
  const auto& [least_kw, zero_kw, most_kw] = kinks_kw;
  return price * zero_kw - (price > prices[1]   ? (price - prices[1]) * (zero_kw - least_kw)
                            : price < prices[2] ? (prices[2] - price) * (most_kw - zero_kw)
                                                : 0);
}

balances::balances(const problem_terms& task, penalties weights)
    : row_layout(task), weights_(weights), order_(innermost_first(task.connections)) {
  const auto& grid = task.connections;
  const auto fixed_kw = flows_of(grid, std::vector(grid.size(), schedule(task.intervals)));
  for (std::size_t c = 0; c < grid.size(); ++c) {
    for (std::size_t t = 0; t < task.intervals; ++t) {
      const double importing = std::isinf(grid[c].least_flow_kw(t)) ? 0 : weights.overload;
      const double exporting = std::isinf(grid[c].most_flow_kw(t)) ? 0 : weights.overload;
      const double saved = task.eur_per_kw(grid[c].import_fee(t));
      const double paid = task.eur_per_kw(grid[c].export_fee(t));
      const double base_kw = fixed_kw[c][t];
      rows_.push_back(
          {{saved + importing, saved, -paid, -paid - exporting},
           {grid[c].least_flow_kw(t) - base_kw, -base_kw, grid[c].most_flow_kw(t) - base_kw}});
    }
  }

  for (const auto& wanted : task.products) {
    // The Euclidean distance limits the length of all its prices, and never meets this limit.
    const double room = wanted.over.distance == metric::manhattan ? 1 : 2;
    for (std::size_t i = 0; i < wanted.over.size(); ++i) {
      const double most = room * weights.deviation * wanted.over.weights[i];
      const double target_kw = wanted.power_kw[i];
      rows_.push_back({{most, -most, -most, -most}, {target_kw, target_kw, target_kw}});
    }
    order_.push_back(order_.size());
  }
}

double balances::price_length(std::size_t product, std::span<const double> prices) const {
  const auto& over = task().products[product].over;
  const auto own = part(prices, block_of_product(product));
  double largest = 0;
  double squares = 0;
  for (std::size_t i = 0; i < over.size(); ++i)
    if (over.weights[i] > 0) {
      largest = std::max(largest, std::abs(own[i] / over.weights[i]));
      squares += std::pow(own[i] / over.weights[i], 2);
    }
  return over.distance == metric::manhattan ? largest : std::sqrt(squares);
}

double balances::deviation(std::size_t product, std::span<const double> supplied_kw) const {
  const auto& wanted = task().products[product];
  auto gap_kw = wanted.power_kw;
  std::ranges::transform(gap_kw, part(supplied_kw, block_of_product(product)), gap_kw.begin(),
                         std::minus{});
  return wanted.over.length(gap_kw);
}

} // namespace cohort::core
