#pragma once

#include "problem/plan.hpp"
#include "settlement/money.hpp"

namespace cohort::core {

/// What one unit's energy comes to at the market. Income is negative.
struct energy_bill {
  cents cost = 0;
  /// The part of that which counts towards a product that pays for it. The payment takes its place.
  cents in_product = 0;
  bool is_metered = false; ///< In some interval.

  /// What the unit is left with, beside this payment.
  cents net(cents payment) const { return payment - (cost - in_product); }
};

/// 0 for an empty schedule.
double energy_cost_eur(const problem_terms& task, std::span<const double> power_kw);

/// One for each unit, or none without a market. Each is within a cent, and without metering they
/// add up to the plan's energy cost. `pays` says of each product whether it pays for its energy.
/// Each number of `metered_kw` that is not NaN takes the place of the planned one. Throws
/// std::range_error.
std::vector<energy_bill> energy_bills(const problem& task, const plan& result,
                                      const std::vector<bool>& pays,
                                      std::span<const schedule> metered_kw = {});

} // namespace cohort::core
