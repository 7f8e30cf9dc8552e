#pragma once

#include "numerics/band_matrix.hpp"

#include <tuple>

namespace cohort::core {

/// A symmetric matrix that keeps each row from its first entry up to the diagonal. Cholesky's
/// method fills in nothing outside that envelope.
class skyline_matrix {
public:
  /// All zeros, with each row's first column.
  explicit skyline_matrix(std::vector<std::size_t> first_columns = {});

  /// What is sent of a matrix of which nothing is eliminated, and whether those parts fit together.
  friend auto fields(skyline_matrix& whole) {
    return std::tie(whole.first_, whole.origins_, whole.entries_);
  }
  bool is_well_formed() const;

  std::size_t size() const { return first_.size(); }
  std::size_t first_column(std::size_t r) const { return first_[r]; }
  double& at(std::size_t r, std::size_t column) { return entries_[origins_[r] + column]; }

  /// Its entries from first_column(r) up to r.
  std::span<const double> row(std::size_t r) const {
    return {&entries_[origins_[r] + first_[r]], r + 1 - first_[r]};
  }

  /// Adds `factor` times v v', where v is 0 but for `values`, which begin at `first`. The row of
  /// each value other than 0 must reach back to that column.
  void add_outer(std::size_t first, std::span<const double> values, double factor);

  /// Eliminates the first unknowns of (this + diagonal) x = right by Cholesky's method, as many as
  /// the diagonal has entries. The other rows and columns then hold the Schur complement, and the
  /// rest of `right` belongs to that. The matrix plus the diagonal must be positive definite. An
  /// infinite entry of the diagonal holds its unknown at 0.
  void eliminate(std::span<const double> diagonal, std::span<double> right);

  /// After that, finds the eliminated unknowns. In `x`, their places hold what the elimination has
  /// left of `right`, and the other places hold their solution.
  void substitute(std::span<double> x) const;

  /// Eliminates the first unknown that is still left by Gauss's method, so its pivot may be
  /// negative. `substitute_next` finds it, and comes before the substitution of the earlier ones.
  void eliminate_next(std::size_t unknown, std::span<double> right);
  void substitute_next(std::size_t unknown, std::span<double> x) const;

private:
  std::vector<std::size_t> first_;
  std::vector<std::size_t> origins_; ///< Where each row's column 0 would be.
  std::vector<double> entries_;
  std::vector<double> per_pivot_; ///< Of the eliminated rows.
};

} // namespace cohort::core
