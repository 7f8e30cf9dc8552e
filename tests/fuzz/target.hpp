#pragma once

#include "io/input_error.hpp"
#include "models/unit_type.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace cohort::core {

inline void require(bool holds) {
  if (!holds)
    std::abort();
}

template <class Numbers>
void require_usable(const Numbers& numbers, std::size_t count) {
  require(numbers.size() == count);
  // A mean of numbers at the limit may round to just above it.
  require(std::ranges::all_of(numbers,
                              [](double each) { return std::abs(each) < 2 * largest_number; }));
}

/// A reader may refuse its input. Any other exception is a fault, and ends the run.
template <class Read>
void allow_refusal(const Read& read) {
  try {
    read();
  } catch (const input_error& refusal) {
    require(!refusal.cause.empty());
  }
}

} // namespace cohort::core
