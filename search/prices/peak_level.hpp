#pragma once

// A peak charge is a limit that can be raised at a price. Its level e is the peak above the floor,
// and each of its rows holds
//
//   import, summed over a period's n intervals  <=  n (floor + e),   and the last one  0 <= e.
//
// The level answers the rows' prices p as a unit without limits would. With each row's weight u,
// which is its n, it minimises (e - centre)^2 / (2 size) + scale (price - u . p) e. So the rows are
// ordinary ones, and u . p tends to the charge's price from pass to pass.

#include "models/window.hpp"

#include <span>

namespace cohort::core {

struct row_cost;
struct coupling_row;

struct peak_level {
  schedule weights{}; ///< They are negative for the periods of a charge on export.
  double price = 0;
  double centre_kw = 0;
  double size_kw = 0; ///< It is 0 until a pass has had its first answers.

  /// Its answer to the rows' prices,
  double answer_kw(std::span<const double> prices, double scale) const;
  /// and its term of the pass's dual.
  double dual(std::span<const double> prices, double scale) const;

  /// The row that calls for the highest level with these sums, and that level.
  std::pair<std::size_t, double> highest(std::span<const coupling_row> rows,
                                         std::span<const double> supplied_kw) const;

  /// Multiplies the prices so that u . p is the charge's price, which a bound needs. If all are 0,
  /// the periods share it evenly, or else the floor takes it if the centre is there.
  void balance(std::span<double> prices) const;

  /// Moves the rows' kinks from the floor up to a level.
  void raise(std::span<row_cost> rows, double level_kw) const;
};

} // namespace cohort::core
