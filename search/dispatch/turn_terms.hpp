#pragma once

#include <vector>

#include "search/dispatch/dual_ascent.hpp"

namespace cohort::core {

/// The prices at which the units that switch take their turns.
///
/// Each row has a guide price, which is what a kW there is worth to the convex units. Past a kink
/// its price changes by only so much, the row's stiffness, because those units can make room. Where
/// they could not, the row gets stiffer, until its penalty counts in full.
class turn_terms {
public:
  /// Guided by the present prices.
  explicit turn_terms(const dual_ascent& solver);

  /// Makes each row stiffer or softer at random.
  void scatter(random_stream random);

  /// After a fit: follows its prices, and says whether any row has got stiffer.
  bool learn();

  /// All limits, and the products that the incumbent meets, count in full from now on.
  void harden();

  /// For turns that start from the trial.
  turn_memory call() const;

private:
  double room_kw() const;

  const dual_ascent& solver_;
  bool is_hard_ = false;
  std::vector<double> guides_;
  std::vector<double> stiffness_;
};

} // namespace cohort::core
