#include "search/prices/peak_level.hpp"

#include "search/prices/coupling.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cohort::core {

double peak_level::answer_kw(std::span<const double> prices, double scale) const {
  return centre_kw + size_kw * scale * (dot_product(weights, prices.data()) - price);
}

double peak_level::dual(std::span<const double> prices, double scale) const {
  return (price - dot_product(weights, prices.data())) * (centre_kw + answer_kw(prices, scale)) / 2;
}

std::pair<std::size_t, double> peak_level::highest(std::span<const coupling_row> rows,
                                                   std::span<const double> supplied_kw) const {
  std::pair<std::size_t, double> top{rows.size() - 1, 0};
  for (std::size_t row = 0; row + 1 < rows.size(); ++row)
    if (const double kw = (rows[row].kinks_kw[1] - supplied_kw[row]) / weights[row];
        kw > top.second)
      top = {row, kw};
  return top;
}

void peak_level::balance(std::span<double> prices) const {
  double sum = dot_product(weights, prices.data());
  if (!(sum > 0)) {
    const bool is_at_floor = centre_kw == 0;
    for (std::size_t row = 0; row < prices.size(); ++row)
      prices[row] = is_at_floor == (row + 1 == prices.size()) ? std::copysign(1, weights[row]) : 0;
    sum = dot_product(weights, prices.data());
  }
  for (std::size_t row = 0; row < prices.size(); ++row) {
    const double most = price / std::abs(weights[row]);
    prices[row] = std::clamp(prices[row] * (price / sum), -most, most);
  }
}

void peak_level::raise(std::span<row_cost> rows, double level_kw) const {
  for (std::size_t row = 0; row < rows.size(); ++row)
    for (double& kink_kw : rows[row].kinks_kw)
      kink_kw -= weights[row] * level_kw;
}

} // namespace cohort::core
