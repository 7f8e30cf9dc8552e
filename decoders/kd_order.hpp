#pragma once

#include "decoders/sample_rows.hpp"
#include "models/window.hpp"

#include <cstdint>

namespace cohort::core {

/// Puts rows into the order of the leaves of a k-d tree over the window. Each leaf but the last has
/// `leaf_size` rows, which are near each other.
void sort_into_leaves(std::span<std::uint32_t> order, const window& over, const sample_rows& rows,
                      std::size_t leaf_size);

} // namespace cohort::core
