#include "search/prices/folded_limits.hpp"

#include <cmath>
#include <ranges>

namespace cohort::core {
namespace {

/// `outer` is the level of the connection that the block's is behind, or null.
folded_level level_of(const turn_block& block, const folded_level* outer) {
  const auto count = block.rows.size();
  folded_level level{{block.id, std::vector<row_cost>(count), schedule(count)},
                     outer != nullptr ? outer->over_shares : schedule(count)};
  for (std::size_t t = 0; t < count; ++t) {
    const auto room_kw = [t](const turn_block& of) {
      return std::pair{of.rows[t].kinks_kw.front() - of.supplied_kw[t],
                       of.rows[t].kinks_kw.back() - of.supplied_kw[t]};
    };
    const auto [least_kw, most_kw] = room_kw(block);
    const auto [from_kw, to_kw] =
        outer != nullptr ? room_kw(outer->merged) : std::pair{-HUGE_VAL, HUGE_VAL};
    level.merged.rows[t].kinks_kw = {std::clamp(from_kw, least_kw, most_kw), 0,
                                     std::clamp(to_kw, least_kw, most_kw)};
    if (least_kw > 0)
      level.over_shares[t] =
          std::max(level.over_shares[t], least_kw / std::max(least_kw, -block.supplied_kw[t]));
  }
  return level;
}

} // namespace

folded_level* folded_limits::move_to(const problem_terms& task, coupling_id end,
                                     std::vector<turn_block>& blocks) {
  std::vector<turn_block*> joining;
  auto kept = end;
  for (; kept != market_id(task) && !block_of(kept, blocks).is_folded;
       kept = id_behind(task, task.connections[kept].behind))
    joining.push_back(&block_of(kept, blocks));

  while (!levels.empty() && levels.back().merged.id != kept) {
    const auto left = std::move(levels.back().merged);
    levels.pop_back();
    if (!levels.empty())
      add_multiple(levels.back().merged.supplied_kw, left.supplied_kw.data(), 1);
    // Its agent takes a block back once all of its units have had their turns.
    if (auto* block = find_block(left.id, blocks)) {
      add_multiple(block->supplied_kw, left.supplied_kw.data(), 1);
      block->is_folded = false;
    }
  }
  for (auto* block : joining | std::views::reverse) {
    levels.push_back(level_of(*block, levels.empty() ? nullptr : &levels.back()));
    block->is_folded = true;
  }
  return levels.empty() ? nullptr : &levels.back();
}

} // namespace cohort::core
