#pragma once

namespace cohort::core {

/// A battery's or a car's own costs, but for its starts.
struct storage_cost {
  double per_kw = 0;        ///< For one interval, either way.
  double wear_per_kw = 0;   ///< On top of that for discharging.
  double final_per_kwh = 0; ///< What each kWh earns by which the store ends above its start.

  double per_discharged_kw() const { return per_kw + wear_per_kw; }

  /// So many times these costs, and `more_per_kw` either way.
  storage_cost scaled(double factor, double more_per_kw = 0) const {
    return {factor * per_kw + more_per_kw, factor * wear_per_kw, factor * final_per_kwh};
  }
};

} // namespace cohort::core
