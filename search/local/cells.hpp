#pragma once

#include "problem/problem.hpp"

namespace cohort::core {

/// Some of the units, by index.
using cell_units = std::vector<std::size_t>;

/// Deals the units out into as few cells as will hold them. Each cell gets its share of each type,
/// so that it can supply its share of each product. Units behind one connection stay together.
std::vector<cell_units> deal_cells(const problem& task, unit_range own, random_stream random);

/// For each product, how many of the cells' units may join it.
std::vector<double> count_eligible(const problem& task, std::span<const cell_units> cells);

} // namespace cohort::core
