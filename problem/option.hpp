#pragma once

#include <cstdint>

namespace cohort::core {

/// A product's index, or one of the three below.
using option = std::int32_t;
inline constexpr option outside = -1;
inline constexpr option undecided = -2;
inline constexpr option gone = -3; ///< The unit has dropped out.

} // namespace cohort::core
