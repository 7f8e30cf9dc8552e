#pragma once

#include "models/window.hpp"

#include <algorithm>
#include <span>
#include <vector>

namespace cohort::core {

/// The gap with 0 in the intervals that have no weight.
inline std::vector<double> counted_gap(const window& over, std::vector<double> gap_kw) {
  for (std::size_t i = 0; i < gap_kw.size(); ++i)
    if (over.weights[i] == 0)
      gap_kw[i] = 0;
  return gap_kw;
}

/// Without its sign.
inline double largest_of(std::span<const double> numbers) {
  const auto [lowest, highest] = std::ranges::minmax(numbers);
  return std::max(highest, -lowest);
}

} // namespace cohort::core
