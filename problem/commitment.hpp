#pragma once

#include <cstdint>
#include <span>

namespace cohort::core {

/// A product's index, or one of the three below.
using option = std::int32_t;
inline constexpr option outside = -1;
inline constexpr option undecided = -2;
inline constexpr option gone = -3; ///< The unit has dropped out.

/// What a unit has taken on. The prices know it only as a list, which has one product at most.
struct commitment {
  option product = outside;

  std::span<const option> products() const { return {&product, product == outside ? 0U : 1U}; }
  auto operator<=>(const commitment&) const = default;
};

} // namespace cohort::core
