#pragma once

#include "problem/problem.hpp"

namespace cohort::core {

/// What breaking a limit or missing a product costs, in EUR for a kW.
struct penalties {
  double overload = 0;
  double deviation = 0; ///< At 0 the products are left out.
  bool ignores_fees = false;

  bool operator==(const penalties&) const = default;
};

/// The sizes of a problem's prices, in EUR for a kW in one interval.
struct price_levels {
  /// Else there is no market, fee or cost weight, and the units only move as little as they can.
  bool counts_money = false;
  double highest = 1;  ///< The most that a kW can earn or cost.
  double spread = 1;   ///< What shifting a kW typically gains.
  double peaks = 0;    ///< The most that a kW can add in peak charges. It is not in `highest`.
  penalties weights{}; ///< So far above those that the connections come first, then the products.

  /// A price beyond this comes from a penalty, and not from what a kW is worth.
  double least_penalty() const;
  bool is_penalty(double price) const { return std::abs(price) > least_penalty(); }
};

/// From the largest and the mean own cost of a kW among the units.
price_levels levels_of(const problem_terms& task, double cost_weight, double steepest_cost,
                       double mean_cost);

} // namespace cohort::core
