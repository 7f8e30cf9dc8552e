#pragma once

#include <cmath>
#include <limits>
#include <memory>

namespace cohort::core {

class own_objective;

/// What a plan, or a part of one, is rated by.
struct score {
  double deviation = 0;
  /// The units' costs beyond those of their natural schedules, as the objective weighs them.
  double weighted_cost = 0;

  /// The size against which a gain counts as large or small. Costs may be negative.
  double magnitude() const { return deviation + std::abs(weighted_cost); }
};

/// What the agents lower: the products' deviations, plus the units' weighted costs.
struct objective {
  double cost_weight = 0; ///< kW of deviation accepted to save a euro of the units' costs.
  /// If set, it rates whole plans. Each inner COHDA still lowers its product's `score`.
  std::shared_ptr<const own_objective> own{};

  /// Whether a plan's value is a user's function, and so no sum of one term for each product.
  bool is_own() const { return own != nullptr; }

  bool counts_costs() const { return cost_weight != 0; }
  double weigh(double cost_eur) const { return cost_weight * cost_eur; }

  /// Lower is better.
  static double rate(const score& plan) { return plan.deviation + plan.weighted_cost; }

  /// Whether products that are `met` need no more work. Their costs could still fall.
  bool is_settled(bool met) const { return met && !counts_costs(); }

  /// The lowest rating that is possible where only the deviation is bounded from below.
  double least_rating(double least_deviation) const {
    return counts_costs() ? -std::numeric_limits<double>::infinity() : least_deviation;
  }
};

} // namespace cohort::core
