#pragma once

#include "numerics/low_rank.hpp"
#include "numerics/skyline_matrix.hpp"
#include "search/dispatch/memory.hpp"

namespace cohort::core {

/// The unknowns that one front knows of. Each has a key: its interval for a connection's signal,
/// and for a product's row that row's number among the products', plus the number of intervals.
struct front_keys {
  std::vector<std::size_t> own;   ///< Ascending. The front eliminates these.
  std::vector<std::size_t> outer; ///< Ascending. An interval may be among both.
};

/// The dense part of the Newton system that one connection, or the root, has to deal with: a
/// frontal matrix of the multifrontal method. Its rows are the own unknowns and then the outer
/// ones. Once the former are eliminated, the rest is what the front above takes over.
class front {
public:
  /// What lies directly below it.
  struct inputs {
    low_rank_system listed{};
    std::vector<const group_sums*> groups{};
    std::vector<const front*> fronts{};
  };

  /// `stiffness_kw` and `lack_kw` have a number for each own unknown.
  front(const row_layout& rows, front_keys keys, const inputs& below,
        std::span<const double> stiffness_kw, std::vector<double> lack_kw);

  const front_keys& keys() const { return keys_; }

  /// Their outer rows hold what the elimination has left.
  const skyline_matrix& matrix() const { return matrix_; }
  const std::vector<double>& right() const { return right_; }

  /// The own unknowns, from the outer ones.
  std::vector<double> solve(std::span<const double> outer) const;

private:
  front_keys keys_;
  skyline_matrix matrix_;
  std::vector<double> right_;
};

/// The key of the first row of a product.
inline std::size_t first_key_of(const row_layout& rows, std::size_t product) {
  return rows.task().intervals + rows.first(rows.block_of_product(product)) -
         rows.first_of_products();
}

} // namespace cohort::core
