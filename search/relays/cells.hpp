#pragma once

#include "problem/problem.hpp"

#include <map>

namespace cohort::core {

/// Some of the units, by index.
using cell_units = std::vector<std::size_t>;

/// Deals the units out into as few cells as will hold them. Each cell gets its share of each type,
/// so that it can supply its share of each product. Units behind one connection stay together.
std::vector<cell_units> deal_cells(const problem& task, unit_range own, random_stream random);

/// A cell of the tree, by the leaves below it.
struct cell_span {
  std::size_t first = 0;
  std::size_t end = 0;

  std::size_t size() const { return end - first; }
  /// At most so many cells of about equal size.
  std::vector<cell_span> branches(std::size_t most) const;
  auto operator<=>(const cell_span&) const = default;
};

/// The connections that one cell's agent holds.
struct holding {
  std::vector<std::size_t> connections{};
  bool has_more_below = false; ///< A cell below it holds some too.
};

/// For each cell that holds a connection, or has one below it that does.
using holdings = std::map<cell_span, holding>;

/// Gives each of these connections to the smallest cell that has all of its units, at any depth.
/// One without units goes with the connection that it is behind.
holdings deal_connections(const problem& task, std::span<const std::size_t> connections,
                          std::span<const cell_units> leaves, std::size_t most_branches);

/// For each product, how many of the cells' units may join it.
std::vector<double> count_eligible(const problem& task, std::span<const cell_units> cells);

} // namespace cohort::core
