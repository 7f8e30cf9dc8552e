#pragma once

// The linear system of a Newton step. It has an unknown signal d for each free row:
//
//   (the change of the row's sum) + stiffness d = lack.
//
// A group of units sees the sum of the signals of its product and of all connections above it, and
// its power changes by its derivative times that. So from the innermost outwards, each connection
// can eliminate its own rows, and pass up only how its flow then follows the signal from above. The
// root solves for the products' rows, and the signals go back down. The work is in proportion to
// the number of connections, however deep they nest. A connection eliminates the rows that are
// attached to it together with its own.

#include "search/prices/front.hpp"
#include "search/prices/peak_level.hpp"

#include <map>
#include <variant>

namespace cohort::core {

/// The rows of one coupling. The stiffness is positive for a free row, and infinite for any other.
struct block_equations {
  schedule stiffness_kw;
  schedule lack_kw;
  const peak_level* level = nullptr; ///< Unless null, its answer adds to the rows' sums.
};

/// One agent's part of the system: that of the couplings which it holds.
class tree_system {
public:
  /// `groups` are those that count directly in these couplings. `free_rows` is above 0 where a row
  /// of a coupling above is free, and gets this agent's layer.
  tree_system(const held_tree& tree, std::vector<block_equations> blocks,
              std::span<const group_sums> groups, signal_layers& free_rows);

  /// Takes the fronts of the agents below, and returns one for each port. Only what has changed
  /// since the last call is eliminated anew.
  std::vector<shared_front> eliminate(std::span<const shared_front> inner);

  /// Returns each block's signals, and adds their layer to those from above.
  std::vector<schedule> substitute(signal_layers& signals) const;

  /// Fixes the signal of a free row.
  void hold(std::size_t block, std::size_t row, double signal);

private:
  struct block_row {
    std::size_t block = 0;
    std::size_t row = 0;
  };

  /// A held connection that has free rows or free attached ones, or a port.
  struct level {
    std::optional<std::size_t> block{};
    level* above = nullptr;
    std::vector<level*> below{};
    std::vector<const group_sums*> groups{};
    std::vector<shared_front> inner{};
    std::vector<std::size_t> attached{}; ///< The blocks that have free rows with intervals.
    std::vector<block_row> unknowns{};   ///< The own ones of its front, but for the levels.
    std::variant<std::monostate, low_rank_elimination, shared_front> eliminated{};
  };

  level& level_of(coupling_id id);
  static void invalidate(level& from);
  bool has_free_product(commitment taken) const;
  front_inputs inputs_of(coupling_id id, const level& at) const;
  front_keys keys_of(coupling_id id, const level& at, const front_inputs& below) const;
  std::pair<coupling_id, std::size_t> row_of(coupling_id id, std::size_t key) const;
  void list_attached(std::size_t block, level& at);
  void add_attached_rows(level& at, front_keys& keys) const;
  own_equations equations_of(const level& at, front_keys& keys) const;
  void eliminate(coupling_id id, level& at) const;

  const held_tree& tree_;
  std::vector<block_equations> blocks_;
  signal_layers free_rows_;
  std::map<coupling_id, level> levels_;
  std::vector<level*> nearest_; ///< For each block: its own level, or the nearest one above.
};

} // namespace cohort::core
