#pragma once

#include "numerics/band_matrix.hpp"

namespace cohort::core {

/// `factor` times v v', where v is 0 but for `values`, which begin at `first`.
struct outer_product {
  std::size_t first = 0;
  std::vector<double> values{};
  double factor = 0;

  std::size_t end() const { return first + values.size(); }
};

/// Whether so many outer products are cheaper to work with as a list than as a matrix of this size.
inline bool are_few(std::size_t products, std::size_t size) {
  return products <= 8 + size / 4;
}

/// A symmetric matrix that is a sum of outer products. While they are few and negative they stay a
/// list, which takes little room at any horizon. Otherwise they are added up in a band matrix.
struct outer_sum {
  band_matrix summed{};
  std::vector<outer_product> listed{}; ///< Empty unless `summed` is diagonal.

  bool is_list() const { return summed.band == 1; }

  void add_outer(std::size_t first, std::span<const double> values, double factor);
  void add(const outer_sum& other);

  /// Moves the list into the band matrix.
  void fold();
};

} // namespace cohort::core
