#pragma once

#include "models/window.hpp"

#include <vector>

namespace cohort::core {

/// The gap with 0 in the intervals that have no weight.
inline std::vector<double> counted_gap(const window& over, std::vector<double> gap_kw) {
  for (std::size_t i = 0; i < gap_kw.size(); ++i)
    if (over.weights[i] == 0)
      gap_kw[i] = 0;
  return gap_kw;
}

} // namespace cohort::core
