#pragma once

#include <cstddef>
#include <cstdint>

// What the kernel is measured against. It is built with -march=native, so it takes plain pointers:
// no inline function may be shared with the rest.

namespace cohort::core::native {

/// The row nearest to the target: Eigen's float matrix-vector product, and the least of
/// |row|^2 - 2 row . target. `table` lies interval after interval, the faster way for Eigen.
std::ptrdiff_t nearest_row(const float* table, const float* squares, std::ptrdiff_t rows,
                           std::ptrdiff_t width, const float* target, float* scores);

std::uint64_t read(const std::uint64_t* words, std::size_t count);

} // namespace cohort::core::native
