#pragma once

#include <cstddef>

namespace cohort::core {

/// Some intervals that follow each other.
struct interval_range {
  std::size_t first = 0;
  std::size_t count = 0;

  std::size_t end() const { return first + count; }
  bool operator==(const interval_range&) const = default;
};

} // namespace cohort::core
