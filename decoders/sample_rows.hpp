#pragma once

#include "models/window.hpp"

#include <cstdint>

namespace cohort::core {

/// Whole-horizon schedules, one after the other.
struct sample_rows {
  std::span<const double> power_kw;
  std::size_t intervals = 0;
  std::span<const double> costs_eur; ///< One for each row.

  std::size_t size() const { return costs_eur.size(); }
  std::span<const double> row(std::size_t k) const {
    return power_kw.subspan(k * intervals, intervals);
  }
};

/// For each distinct window the first of its cheapest rows, in the order in which the windows first
/// appear.
std::vector<std::uint32_t> distinct_rows(const window& over, const sample_rows& rows);

} // namespace cohort::core
