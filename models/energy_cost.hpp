#pragma once

#include "models/unit_type.hpp"

#include <cmath>

namespace cohort::core {

/// A cost for each kWh that a unit generates or consumes.
struct energy_cost {
  static constexpr unit_key key{"cost_eur_per_kwh", key_kind::number, -largest_number};

  energy_cost(settings& given, const environment& at)
      : eur_per_kw(given.get(key.name, 0.0) * at.step_hours) {}

  double of(std::span<const double> power_kw) const {
    if (eur_per_kw == 0)
      return 0;
    double sum_kw = 0;
    for (const double power : power_kw)
      sum_kw += std::abs(power);
    return eur_per_kw * sum_kw;
  }

  double eur_per_kw; ///< For one interval.
};

} // namespace cohort::core
