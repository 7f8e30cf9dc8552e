#pragma once

#include "numerics/vectors.hpp"

#include <cstddef>
#include <span>
#include <vector>

namespace cohort::core {

/// A symmetric matrix that is 0 far from its diagonal. Its band widens as entries are added, so a
/// long horizon costs only as much as the intervals that are coupled.
struct band_matrix {
  static constexpr std::size_t longest_outer = 768;

  std::size_t size = 0;
  std::size_t band = 1;        ///< Row r holds the columns from r - band + 1 up to r.
  std::vector<double> lower{}; ///< Those rows, one after the other. Empty while all are 0.

  std::size_t first_column(std::size_t r) const { return r < band ? 0 : r + 1 - band; }

  /// Where row r begins in `lower`.
  std::size_t offset(std::size_t r) const {
    return r < band ? r * (r + 1) / 2 : band * (band + 1) / 2 + (r - band) * band;
  }

  /// For a column from first_column(r) up to r.
  double& at(std::size_t r, std::size_t column) {
    return lower[offset(r) + column - first_column(r)];
  }

  /// Its entries from first_column(r) up to r. Empty while the whole matrix is 0.
  std::span<const double> row(std::size_t r) const {
    return lower.empty() ? std::span<const double>{}
                         : std::span{lower}.subspan(offset(r), r + 1 - first_column(r));
  }

  /// Makes room for a band of at least this width.
  void widen(std::size_t width);

  void add(const band_matrix& other);

  /// Adds `factor` times v v', where v is 0 but for `values`, which begin at `first`. More than
  /// `longest_outer` of them are added in parts, without the entries between those.
  void add_outer(std::size_t first, std::span<const double> values, double factor);
};

} // namespace cohort::core
