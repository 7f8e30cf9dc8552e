#pragma once

#include "models/unit_model.hpp"

namespace cohort::core {

/// What a lack costs at each of a fleet's priorities. The highest one has the price 1.
struct lack_prices {
  explicit lack_prices(std::size_t priorities);

  /// With so many priorities above it.
  double price(std::size_t above) const;

  double factor = 1; ///< Between two neighbours.
  double steepness = 0;
};

/// One unit's targets while they are soft.
struct concession {
  std::vector<store_target> targets;
  std::vector<store_target> goals; ///< Its even share of them, which the sweeps aim at.
  double price = 0;
  double steepness = 0;
  bool has_shrunk = false; ///< In the last sweep.

  soft_targets at_scale(double scale) const { return {targets, scale * price, steepness}; }

  /// What a schedule lacks of its targets or its goals, at its price.
  double cost(const unit_model& model, std::span<const store_target> wanted,
              std::span<const double> power_kw) const;
};

} // namespace cohort::core
