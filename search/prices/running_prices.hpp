#pragma once

#include "search/prices/turn_block.hpp"

namespace cohort::core {

/// The prices of a round that goes from unit to unit, and in which each chooses its product. They
/// follow the rows' sums at once, so the later units make up for the earlier ones. Each turn so is
/// a step on the augmented Lagrangian.
struct running_prices {
  double signal_per_kw = 0;         ///< What a kW that a row lacks adds to its signal.
  std::vector<turn_block> blocks{}; ///< Their prices are the anchors.

  /// Adds the signals of the couplings that such a unit counts in, over the horizon.
  void add_signals(const problem_terms& task, const group_key& key, double scale,
                   schedule& signal) const;

  /// After a turn of a unit behind this connection, whatever its product.
  void note_turn(const problem_terms& task, coupling_id behind, double scale);
};

} // namespace cohort::core
