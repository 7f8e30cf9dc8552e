#pragma once

#include "search/prices/turn_block.hpp"

namespace cohort::core {

/// One connection and all that it is behind, as if they were one.
struct folded_level {
  /// It has that connection's id. Its limits are the room that they all had left when it was
  /// folded, of which the inner ones' counts first, and its sums are what has been added since.
  turn_block merged{};
  /// For each interval, the largest share of its import that any of them had too much.
  schedule over_shares{};
};

/// The path from the market down to one connection, for a sweep through a deep grid. A unit reads
/// and changes only the last level. Moving the path costs a step for each connection that joins or
/// leaves it, and units come in the order of the grid. So a sweep costs as much as the units plus
/// the connections, and not the units times the depth.
struct folded_limits {
  std::vector<folded_level> levels{}; ///< The outermost first.

  /// Makes the path end at this connection, or at the market, and returns its last level or null.
  /// The sums of the blocks that leave it are right again.
  folded_level* move_to(const problem_terms& task, coupling_id end,
                        std::vector<turn_block>& blocks);
};

} // namespace cohort::core
