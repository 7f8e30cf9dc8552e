#pragma once

#include <span>
#include <vector>

#include "search/dispatch/memory.hpp"

namespace cohort::core {

/// How the balances' sums follow their prices near one round's answers.
struct local_model {
  const balances& rows;
  std::span<const group_sums> groups;
  std::span<const double> prices;
  std::span<const double> supplied_kw; ///< With what gives way at these prices.
  /// For each row, the kW that are taken to follow a signal of 1 beside the units' own. Positive.
  std::span<const double> stiffness_kw;
  double scale = 1; ///< The signal for a price of 1.
};

/// The prices that are right under the model. One that would pass a kink is held there, and the
/// others are solved for again. Rows that are right at a kink, as at a limit that does not bind,
/// cost nothing.
std::vector<double> newton_step(const local_model& model);

} // namespace cohort::core
