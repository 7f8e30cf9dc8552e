#pragma once

#include <cstdint>

namespace cohort::core {

/// What became of a decoder's raw answers, for a decoder whose mapping can miss the unit's rules.
struct answer_counts {
  std::uint64_t raw_feasible = 0;
  std::uint64_t repaired = 0;
  std::uint64_t fallen_back = 0;
};

} // namespace cohort::core
