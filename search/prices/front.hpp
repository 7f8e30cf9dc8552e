#pragma once

#include "models/price_answer.hpp"
#include "numerics/low_rank.hpp"
#include "numerics/skyline_matrix.hpp"
#include "search/prices/signals.hpp"

namespace cohort::core {

/// The units of a group see the same prices, so only the sum of their answers matters.
struct group_key {
  coupling_id behind = 0; ///< A connection, or the market.
  commitment taken{};
  /// They are behind further connections, whose agent keeps their derivative.
  bool is_inner = false;

  auto operator<=>(const group_key&) const = default;
};

struct group_sums {
  group_key key{};
  price_sums sums{}; ///< Over the `priced_range`.
};

/// The unknowns that one front knows of. Each has a key: its interval for a connection's signal,
/// and for a product's row its interval plus that product's `first_key`.
struct front_keys {
  std::vector<std::size_t> own;   ///< Ascending. The front eliminates these.
  std::vector<std::size_t> outer; ///< Ascending. An interval may be among both.
  /// For each own unknown, in how many intervals from its key on it is a signal. It is empty if
  /// that is 1 for all. Otherwise several may share an interval.
  std::vector<std::size_t> lengths{};
};

inline std::size_t first_key(const problem_terms& task, option product) {
  return static_cast<std::size_t>(product + 1) * task.intervals;
}

/// The level of a peak charge as an unknown e of a front, which is its size times the weighted sum
/// of its rows' signals. Adding that to their equations would make the matrix dense.
struct front_level {
  double size_kw = 0;
  std::vector<std::pair<std::size_t, double>> weights{}; ///< By rising place of the row.
};

/// The equations of a front's own unknowns.
struct own_equations {
  schedule stiffness_kw{};
  schedule lack_kw{};
  std::vector<front_level> levels{}; ///< They are the last ones, and have no numbers above.
};

/// A frontal matrix of the multifrontal method: the dense part of the Newton system at one
/// connection, or at the root. Its rows are the own unknowns and then the outer ones. Once the
/// former are eliminated, the rest is what the front above takes over.
struct front {
  coupling_id at = 0;
  front_keys keys{};
  skyline_matrix matrix{};
  std::vector<double> right{};
  std::size_t levels = 0; ///< So many of the own unknowns are levels.

  /// The own unknowns, from the outer ones.
  std::vector<double> solve(std::span<const double> outer) const;
};

using shared_front = std::shared_ptr<const front>;

/// What lies directly below a front.
struct front_inputs {
  low_rank_system listed{};
  std::vector<const group_sums*> groups{};
  std::vector<const front*> fronts{};
};

/// Assembles a front and eliminates its own unknowns.
shared_front eliminate_front(const problem_terms& task, coupling_id at, front_keys keys,
                             const front_inputs& below, own_equations own);

} // namespace cohort::core
