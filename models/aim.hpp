#pragma once

#include "models/window.hpp"

#include <cmath>

namespace cohort::core {

/// A target as a penalty on each interval's load, so that a search can weigh one interval at a
/// time.
///
/// The Manhattan distance is such a sum already. The Euclidean |r| is replaced by |r|^2 / (2 |r0|),
/// which has the same slope at the start r0 and, up to a constant, lies above it: whatever lowers
/// the penalty from there also lowers distance plus cost.
struct aim {
  /// Asks nothing.
  explicit aim(std::size_t intervals) : load_kw(intervals), weight(intervals) {}

  /// The unit's power is `sign` times its load.
  aim(const target& wanted, const schedule& start, double sign, double eur_per_kw);

  double penalty(std::size_t t, double load) const {
    const double miss = load - load_kw[t];
    return weight[t] * (manhattan ? std::abs(miss) : miss * miss) + cost_per_kw * std::abs(load);
  }

  double penalty(std::span<const double> load) const;

  /// The load between two bounds that has the least penalty.
  double best_between(std::size_t t, double least_kw, double most_kw) const;

  std::vector<double> load_kw; ///< The target, in each interval of the horizon.
  std::vector<double> weight;  ///< 0 outside the window.
  std::size_t from = 0;        ///< The window lies within [from, to).
  std::size_t to = 0;
  double cost_per_kw = 0;
  bool manhattan = false;
};

/// Turns loads into power, or power into loads, without making a negative zero.
void apply_sign(std::span<double> values, double sign);

} // namespace cohort::core
