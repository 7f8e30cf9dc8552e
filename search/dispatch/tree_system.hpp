#pragma once

// The linear system of a Newton step. It has an unknown signal d for each free row:
//
//   (the change of the row's sum) + stiffness d = lack.
//
// A group of units sees the sum of the signals of its product and of all connections above it, and
// its power changes by its derivative times that. So from the innermost outwards, each connection
// can eliminate its own rows, and pass up only how its flow then follows the signal from above. The
// root solves for the products' rows, and the signals go back down. The work is in proportion to
// the number of connections, however deep they nest.

#include "search/dispatch/front.hpp"

#include <variant>

namespace cohort::core {

class tree_system {
public:
  /// The stiffness is positive for a free row, and infinite for any other.
  tree_system(const balances& rows, std::span<const group_sums> groups,
              std::vector<double> stiffness_kw, std::vector<double> lack_kw);

  /// Fixes the signal of a free row.
  void hold(std::size_t block, std::size_t row, double signal);

  /// A signal for each row. Only the connections above a row that was held are eliminated anew.
  std::vector<double> solve();

private:
  /// A connection that has free rows, or the root.
  struct level {
    std::size_t block = 0;
    std::size_t above = 0;
    std::vector<std::size_t> below{};
    std::vector<const group_sums*> groups{};
    std::vector<char> is_free{}; ///< For each interval: here, or at a level above.
    std::variant<std::monostate, low_rank_elimination, front> eliminated{};
  };

  bool is_free(std::size_t row) const { return !std::isinf(stiffness_kw_[row]); }
  bool has_free_rows(std::size_t block) const;
  std::size_t row_of(std::size_t block, std::size_t key) const;
  front::inputs inputs_of(const level& at) const;
  front_keys keys_of(const level& at, const front::inputs& below) const;
  void eliminate(level& at);
  void substitute(const level& at, std::span<const double> above, std::span<double> signals) const;

  const balances& rows_;
  std::vector<double> stiffness_kw_;
  std::vector<double> lack_kw_;
  std::vector<level> levels_;         ///< The root first, and each after the one above it.
  std::vector<std::size_t> level_of_; ///< For each block: its own, or the nearest one above.
};

} // namespace cohort::core
