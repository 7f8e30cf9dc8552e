#pragma once

#include "search/prices/coupling.hpp"
#include "search/prices/front.hpp"

namespace cohort::core {

/// One coupling in a round with running prices.
struct running_block {
  coupling_id id = 0;
  std::vector<row_cost> rows{};
  schedule supplied_kw{};
  schedule anchors{};     ///< The prices at which the round has begun.
  schedule mean_prices{}; ///< Over the turns so far, of which the later ones count more.
  std::size_t turns = 0;
};

/// The prices of a round that goes from unit to unit, and in which each chooses its product. They
/// follow the rows' sums at once, so the later units make up for the earlier ones. Each turn so is
/// a step on the augmented Lagrangian.
struct running_prices {
  double signal_per_kw = 0;            ///< What a kW that a row lacks adds to its signal.
  std::vector<running_block> blocks{}; ///< Of the couplings above the cell that it is in, by id.

  /// Adds the signals of the couplings that such a unit counts in, over the horizon.
  void add_signals(const problem_terms& task, const group_key& key, double scale,
                   schedule& signal) const;

  /// Adds a multiple of such a unit's power to those couplings' sums.
  void add_power(const problem_terms& task, const group_key& key, const schedule& power_kw,
                 double times);

  /// After a turn of a unit behind this connection, whatever its product.
  void note_turn(const problem_terms& task, coupling_id behind, double scale);

  /// Throws if there is none.
  const running_block& block(coupling_id id) const;
};

/// The connections and products that such units count in.
std::vector<coupling_id> couplings_of(const problem_terms& task, const group_key& key);

} // namespace cohort::core
