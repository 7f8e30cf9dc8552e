#pragma once

#include "search/prices/price_block.hpp"
#include "search/prices/price_call.hpp"

namespace cohort::core {

/// One agent's part in a pass: the Newton steps of those of its couplings whose prices have to be
/// searched for.
class price_search {
public:
  /// The blocks are in the order of their ids, and must outlive it.
  price_search(const problem_terms& task, std::vector<coupling_id> ids,
               std::vector<price_block*> blocks)
      : tree_(task, std::move(ids)), blocks_(std::move(blocks)) {}
  price_search(price_search&&) = delete;

  bool is_of(std::span<price_block* const> blocks) const {
    return std::ranges::equal(blocks, blocks_);
  }

  /// Follows one of the orders of a pass.
  void follow(const coupling_order& order, price_call& round, coupling_sums& sums);

  /// Adds the signals of the present prices, or lends its rows to running ones.
  void add_signals(price_call& round) const;

  /// Eliminates its rows, takes them back or measures the answers, as the round calls for.
  void pass_up(price_call& round, coupling_sums& sums);

private:
  void smooth_derivatives(double kept_share);
  void linearise(double fleet_share, price_call& round);
  void substitute(price_call& round, coupling_sums& sums);

  held_tree tree_;
  std::vector<price_block*> blocks_;
  std::vector<group_sums> answered_; ///< In the last round.
  std::vector<group_sums> smoothed_; ///< A mean of the recent rounds' derivatives.
  std::optional<tree_system> system_;
  std::size_t band_ = 1;    ///< Of the last derivative, if all units below are in one group.
  bool eliminates_ = false; ///< On this round's way up.
};

/// Adds the groups that count in these couplings to their blocks, and leaves their sums in the
/// round in their place. It returns those of them whose derivatives have not been taken yet.
std::vector<group_sums> sum_up(const held_tree& tree, std::span<price_block* const> blocks,
                               price_call& round);

} // namespace cohort::core
