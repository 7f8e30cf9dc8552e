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

  /// What a store's wear and the value of its last level add to one interval's cost.
  struct store_cost {
    double per_load_kw = 0;
    double per_negative_kw = 0;
    double of_running = 0; ///< For any positive load.
  };

  /// What a kW more costs on one side of zero, away from zero.
  double cost_of_kw(std::size_t t, bool is_negative) const {
    if (store_costs.empty())
      return cost_per_kw;
    return cost_per_kw +
           (is_negative ? store_costs[t].per_negative_kw : store_costs[t].per_load_kw);
  }

  bool has_costs() const { return cost_per_kw != 0 || !store_costs.empty(); }

  double penalty(std::size_t t, double load) const {
    const double miss = load - load_kw[t];
    const double missed = weight[t] * (manhattan ? std::abs(miss) : miss * miss);
    if (store_costs.empty())
      return missed + cost_per_kw * std::abs(load);
    return missed + cost_of_kw(t, load < 0) * std::abs(load) +
           (load > 0 ? store_costs[t].of_running : 0);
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
  std::vector<store_cost> store_costs; ///< Empty, or one for each interval.
};

/// Turns loads into power, or power into loads, without making a negative zero.
void apply_sign(std::span<double> values, double sign);

} // namespace cohort::core
