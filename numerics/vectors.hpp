#pragma once

#include <algorithm>
#include <span>

// Loops over series of numbers, in Highway's vectors.

namespace cohort::core {

inline constexpr std::size_t vector_lanes = 4;

inline std::span<const double> without_leading_zeros(std::span<const double> values) {
  return {std::ranges::find_if(values, [](double value) { return value != 0; }), values.end()};
}

/// With as many numbers of `other`.
double dot_product(std::span<const double> one, const double* other);

/// The same with each product's sign left out.
double absolute_dot_product(std::span<const double> one, const double* other);

/// Adds a multiple of as many other numbers.
void add_multiple(std::span<double> to, const double* from, double factor);

/// How far some numbers reach on both sides of 0. If any is not a number, neither are the sums.
struct extent {
  double least = 0; ///< At most 0.
  double most = 0;  ///< At least 0.
  double below = 0; ///< The sum of the negative ones,
  double above = 0; ///< and of the positive ones.

  bool is_zero() const { return below == 0 && above == 0; }
};

extent extent_of(std::span<const double> numbers);

} // namespace cohort::core
