#include "numerics/skyline_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numerics/band_matrix.hpp"

namespace cohort::core {

namespace {

/// Most rows are too short to pay for a call.
inline double short_dot(std::span<const double> one, const double* other) {
  constexpr std::size_t shortest_vectorised = 12;
  return one.size() < shortest_vectorised ? std::inner_product(one.begin(), one.end(), other, 0.0)
                                          : dot_product(one, other);
}

} // namespace

skyline_matrix::skyline_matrix(std::vector<std::size_t> first_columns)
    : first_(std::move(first_columns)) {
  std::size_t size = 0;
  origins_.reserve(first_.size());
  for (std::size_t row = 0; row < first_.size(); ++row) {
    origins_.push_back(size - first_[row]);
    size += row + 1 - first_[row];
  }
  entries_.resize(size);
}

void skyline_matrix::subtract_product(std::span<const double> x, std::span<double> sums) const {
  for (std::size_t r = 0; r < first_.size(); ++r) {
    const std::span row{&entries_[origins_[r] + first_[r]], r + 1 - first_[r]};
    sums[r] -= short_dot(row, &x[first_[r]]);
    for (auto c = first_[r]; c < r && x[r] != 0; ++c)
      sums[c] -= row[c - first_[r]] * x[r];
  }
}

std::vector<double> skyline_matrix::solve(std::span<const double> diagonal,
                                          std::vector<double> right) const {
  auto factor = *this;
  const auto part = [&](std::size_t row, std::size_t from, std::size_t to) {
    return std::span<const double>{&factor.at(row, from), to - from};
  };
  std::vector<double> per_pivot(first_.size()); // 0 for a row that is held.
  for (std::size_t r = 0; r < first_.size(); ++r) {
    if (std::isinf(diagonal[r])) {
      right[r] = 0;
      continue;
    }
    for (auto c = first_[r]; c < r; ++c) {
      const auto from = per_pivot[c] == 0 ? c : std::max(first_[r], first_[c]);
      double& entry = factor.at(r, c);
      entry = (entry - short_dot(part(r, from, c), &factor.at(c, from))) * per_pivot[c];
    }
    // Only rounding can take the matrix's own part of a pivot below 0.
    const auto row = part(r, first_[r], r);
    per_pivot[r] =
        1 / std::sqrt(diagonal[r] + std::max(0.0, factor.at(r, r) - short_dot(row, row.data())));
    right[r] = (right[r] - short_dot(row, &right[first_[r]])) * per_pivot[r];
  }
  for (auto r = first_.size(); r-- > 0;) {
    const double solved = right[r] *= per_pivot[r];
    for (auto c = first_[r]; c < r; ++c)
      right[c] -= factor.at(r, c) * solved;
  }
  return right;
}

} // namespace cohort::core
