#pragma once

#include "search/prices/coupling.hpp"
#include "search/prices/front.hpp"
#include "search/prices/row_layout.hpp"

#include <algorithm>
#include <stdexcept>

namespace cohort::core {

/// The rows of one coupling in a round that goes from unit to unit, and their sums as the turns
/// change them. A round has the blocks of the couplings above the cell that it is in, by rising id.
struct turn_block {
  coupling_id id = 0;
  std::vector<row_cost> rows{};
  schedule supplied_kw{};
  schedule prices{}; ///< With probes or running prices: those at which the round has begun.

  /// With running prices: their mean over the turns so far, of which the later ones count more.
  schedule mean_prices{};
  std::size_t turns = 0;

  bool is_folded = false; ///< Its sums then wait for what the `folded_limits` have been given.
};

/// The connections, all that is attached to them, and the products that such units count in.
std::vector<coupling_id> couplings_of(const problem_terms& task, const group_key& key);

/// The block with this id, or null.
auto* find_block(coupling_id id, auto& blocks) {
  const auto at = std::ranges::lower_bound(blocks, id, {}, &turn_block::id);
  return at != blocks.end() && at->id == id ? &*at : nullptr;
}

/// The same, but it throws if there is none.
auto& block_of(coupling_id id, auto& blocks) {
  auto* const found = find_block(id, blocks);
  if (found == nullptr)
    throw std::out_of_range("a round has come without the rows of a connection or a product");
  return *found;
}

/// Adds a multiple of such a unit's power to the sums of the blocks that it counts in.
void add_to_blocks(const problem_terms& task, const group_key& key, const schedule& power_kw,
                   double times, std::span<turn_block> blocks);

} // namespace cohort::core
