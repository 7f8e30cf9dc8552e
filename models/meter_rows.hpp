#pragma once

#include <cstddef>
#include <vector>

namespace cohort::core {

/// The fees and limits of a connection that has a single unit, as that unit sees them. In each
/// interval its power falls into one of some ranges, and a kW more earns that range's price.
struct meter_rows {
  static constexpr std::size_t most_ranges = 5; ///< With one for a peak charge.

  std::size_t intervals = 0;
  std::size_t ranges = 1;
  /// The powers between the ranges, rising: a series for the first kink, then one for the next.
  std::vector<double> kinks_kw{};
  /// A series for each range, in the same way. From range to range they fall.
  std::vector<double> prices{};

  const double* kink_kw(std::size_t k) const { return kinks_kw.data() + k * intervals; }
  const double* price(std::size_t range) const { return prices.data() + range * intervals; }
};

} // namespace cohort::core
