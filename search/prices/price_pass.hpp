#pragma once

#include "search/prices/price_port.hpp"

namespace cohort::core {

/// One step of the proximal method of multipliers. It searches the prices at which the units'
/// answers around their trial schedules keep all couplings.
struct price_pass {
  /// An exact pass ends when every limit and product holds, as far as the penalties are worth it.
  /// Any other ends when what is lacking is small beside how far the units have moved.
  bool is_exact = false;
  double waste_eur = 0; ///< What an exact one lets the prices of rows with room to spare cost.
  /// Unless 0, products are missed in proportion to the change of their prices, and wholly at this
  /// change. That makes the pass a step on the augmented Lagrangian.
  double soft_price = 0;
  bool yields_to_cycling = false; ///< If a store `can_cycle`, it ends at its first setback.
  /// How often it may still lower the port's scale, where the prices have far to go.
  std::size_t shrinkages = 0;

  bool has_converged = false;

  /// Leaves the couplings at the best prices, whose answers are yet to be kept.
  routine find_prices(price_port& port);
};

/// The part of a step to try after the whole has lost, from the dual's gain and its slopes at both
/// ends.
double shortened_step(double gain, double slope_before, double slope_after);

} // namespace cohort::core
