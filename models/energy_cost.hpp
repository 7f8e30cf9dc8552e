#pragma once

#include "models/unit_type.hpp"

#include <cmath>
#include <utility>

namespace cohort::core {

/// A cost for each kWh that a unit generates or consumes, and for each of its starts.
struct energy_cost {
  static constexpr unit_key key{"cost_eur_per_kwh", key_kind::number, -largest_number};
  static constexpr unit_key start_key{"start_cost_eur"};

  energy_cost(settings& given, const environment& at)
      : eur_per_kw(given.get(key.name, 0.0) * at.step_hours) {}

  /// For a unit that switches, and runs while its power has this sign.
  energy_cost(settings& given, const environment& at, double running_sign, bool runs_at_first)
      : eur_per_kw(energy_cost{given, at}.eur_per_kw),
        start_eur(given.find(start_key.name) != nullptr ? given.get(start_key.name, 0.0) : 0),
        sign(running_sign), was_running(runs_at_first) {}

  std::size_t starts(std::span<const double> power_kw) const {
    std::size_t count = 0;
    for (bool runs = was_running; const double power : power_kw)
      count += !std::exchange(runs, sign * power > 0) && runs ? 1 : 0;
    return count;
  }

  /// The same for the intervals that follow these.
  energy_cost after(std::span<const double> past_kw) const {
    auto rest = *this;
    rest.was_running = past_kw.empty() ? was_running : sign * past_kw.back() > 0;
    return rest;
  }

  double of(std::span<const double> power_kw) const {
    const double starts_eur = start_eur > 0 ? start_eur * static_cast<double>(starts(power_kw)) : 0;
    if (eur_per_kw == 0)
      return starts_eur;
    double sum_kw = 0;
    for (const double power : power_kw)
      sum_kw += std::abs(power);
    return starts_eur + eur_per_kw * sum_kw;
  }

  double eur_per_kw; ///< For one interval.
  double start_eur = 0;
  double sign = 0;
  bool was_running = false; ///< Before the first interval.
};

} // namespace cohort::core
