#pragma once

#include "models/unit_model.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {

/// The rules that batteries and cars share.
struct storage_rules {
  double charge_kw = 0;
  double discharge_kw = 0;
  double efficiency = 1;
  double capacity_kwh = 0;
  double start_kwh = 0;
  double final_kwh = 0;
  double step_hours = 0;
  std::size_t intervals = 0;
  std::size_t arrive = 0;
  std::size_t depart = 0;

  bool plugged(std::size_t t) const { return t >= arrive && t < depart; }
  double size_kw() const { return std::max(charge_kw, discharge_kw); }
  double slack_kwh() const { return rounding * capacity_kwh; }

  double inflow_kwh(double power_kw) const {
    return -power_kw * step_hours * (power_kw < 0 ? efficiency : 1 / efficiency);
  }

  double power_for(double kwh) const {
    return 0.0 - kwh / step_hours * (kwh > 0 ? 1 / efficiency : efficiency);
  }

  /// What charging at full power from interval t on would add.
  double chargeable_kwh(std::size_t t) const {
    return static_cast<double>(depart - std::clamp(t, arrive, depart)) * inflow_kwh(-charge_kw);
  }

  /// The power nearest to a target that keeps the band and the store, and final_soc within reach.
  double limit(std::size_t t, double energy_kwh, double power_kw) const {
    if (!plugged(t))
      return 0;
    const double floor_kwh = std::max(0.0, final_kwh - chargeable_kwh(t + 1));
    power_kw = std::min(power_kw, power_for(floor_kwh - energy_kwh));
    power_kw = std::max(power_kw, power_for(capacity_kwh - energy_kwh));
    return std::abs(inflow_kwh(power_kw)) < 1e-3 * slack_kwh()
               ? 0
               : std::clamp(power_kw, 0.0 - charge_kw, discharge_kw);
  }
};

} // namespace cohort::core
