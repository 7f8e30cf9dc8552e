#pragma once

#include "search/prices/price_block.hpp"

namespace cohort::core {

/// The prices of one coupling at which the units that switch take their turns.
///
/// Each row has a guide price, which is what a kW there is worth to the convex units. Past a kink
/// its price changes by only so much, the row's stiffness, because those units can make room. Where
/// they could not, the row gets stiffer, until its penalty counts in full.
///
/// No single unit gains by leaving a peak that others share. So the rows of a peak charge are
/// limits at an aimed level, and get dearer in steps from there to the incumbent's level.
class turn_guide {
public:
  /// Guided by the block's present prices. The block must outlive it.
  turn_guide(const price_block& block, const price_levels& levels);

  /// Makes each row stiffer or softer at random, and aims below the incumbent's peak.
  void scatter(random_stream random);

  /// After a solve: stiffens the rows with penalty prices. With `follows`, the guides of the others
  /// move towards their prices.
  void learn(bool follows, coupling_sums& sums);

  /// Its rows count in full from now on, unless a curvature weighs them in the incumbent. Its
  /// penalties count so many times.
  void harden(double times);

  /// What a turn is to see. A limit that is kept only at a penalty is tightened by `room_kw`.
  std::vector<row_cost> softened_rows(double room_kw) const;

private:
  void stiffen_peak(coupling_sums& sums);
  std::vector<row_cost> rows_below_peak() const;

  const price_block* block_;
  price_levels levels_;
  schedule guides_;
  schedule stiffness_;
  double penalty_times_ = 1;
  std::optional<double> aimed_kw_; ///< A peak charge's level, until it is hardened.
};

} // namespace cohort::core
