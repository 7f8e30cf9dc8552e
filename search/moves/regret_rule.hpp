#pragma once

#include "models/random.hpp"
#include "search/parameters.hpp"

#include <algorithm>

// A unit's regret is what it would gain at some prices by its best response. If all took theirs
// they would overshoot together, so each moves with a chance of a common rate times its regret.

namespace cohort::core {

/// The rate at which those that move have the `aimed` regret together, on average. It is at least
/// the rate at which anyone is likely to move. Some unit must have a regret.
inline double move_rate(double aimed, double summed_regrets, double squared_regrets) {
  return std::max(aimed / squared_regrets, parameters.prices.moves.least_moves / summed_regrets);
}

/// Members never all move, since each counted on the others staying. Those outside leave no gap.
inline bool takes_move(double rate, double regret, bool is_member, random_stream random) {
  const double most = is_member ? parameters.prices.moves.most_probability : 1;
  return random.chance(std::min(most, rate * regret));
}

} // namespace cohort::core
