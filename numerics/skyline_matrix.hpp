#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace cohort::core {

/// A symmetric matrix that keeps each row from its first entry up to the diagonal. Cholesky's
/// method fills in nothing outside that envelope.
class skyline_matrix {
public:
  /// All zeros, with each row's first column.
  explicit skyline_matrix(std::vector<std::size_t> first_columns);

  double& at(std::size_t row, std::size_t column) { return entries_[origins_[row] + column]; }

  /// Takes this matrix times x off the sums.
  void subtract_product(std::span<const double> x, std::span<double> sums) const;

  /// The x with (this + diagonal) x = right. The matrix must be positive semidefinite and the
  /// diagonal positive. An infinite entry of the diagonal holds its part of x at 0.
  std::vector<double> solve(std::span<const double> diagonal, std::vector<double> right) const;

private:
  std::vector<std::size_t> first_;
  std::vector<std::size_t> origins_; ///< Where each row's column 0 would be.
  std::vector<double> entries_;
};

} // namespace cohort::core
