#pragma once

#include "models/storage/timetable.hpp"
#include "models/unit_model.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {

/// By how much a target has been lowered, since it was out of reach from the start.
struct lowered_target {
  std::string rule;
  std::size_t interval = 0;
  double by_kwh = 0;
};

/// What few stores have. It lies apart, so that a plain car does not carry it.
struct storage_extras {
  double keep = 1;            ///< The share of the store that outlasts an interval.
  double wear_eur_per_kw = 0; ///< For one interval of discharging.
  double final_eur_kwh = 0;   ///< What each kWh is worth by which the store ends above its start.
  std::vector<lowered_target> lowered{};
};

/// The rules that batteries and cars share. No charging ends above `most_kwh`, and no discharging
/// below `least_kwh`. So a store that is outside them moves no further out. A timetable may also
/// have limits that hold whatever the store does.
struct storage_rules {
  double charge_kw = 0; ///< With a timetable, these two are the largest of any interval.
  double discharge_kw = 0;
  double charge_efficiency = 1;
  double discharge_efficiency = 1;
  double capacity_kwh = 0;
  double least_kwh = 0;
  double most_kwh = 0;
  double start_kwh = 0;
  double final_kwh = 0;
  double step_hours = 0;
  std::size_t intervals = 0;
  std::size_t arrive = 0; ///< The first arrival and the last departure.
  std::size_t depart = 0;
  /// Null for a store that does not switch, has no standing loss, and whose intervals are all
  /// alike.
  std::shared_ptr<const storage_timetable> timetable{};
  std::shared_ptr<const storage_extras> extras{}; ///< May be null.
  // A plain store's answer to prices reads none of the rest.
  double min_charge_kw = 0;
  double priority = store_priority;
  bool is_session = false; ///< Its store only counts what it has drawn.

  double keep() const { return extras ? extras->keep : 1; }
  std::span<const lowered_target> lowered() const {
    return extras ? std::span{extras->lowered} : std::span<const lowered_target>{};
  }

  /// The share of the store that outlasts so many intervals.
  double kept_over(std::size_t count) const {
    return keep() == 1 ? 1 : std::pow(keep(), static_cast<double>(count));
  }

  /// The level at `arrive`, before any trip.
  double first_kwh() const { return start_kwh * kept_over(arrive); }

  /// The level after an interval at rest.
  double rested_kwh(const storage_step& rule, double energy_kwh) const {
    return (energy_kwh - rule.used_kwh) * keep();
  }

  /// The level after interval t.
  double next_kwh(std::size_t t, double energy_kwh, double power_kw) const {
    return energy_kwh * keep() + (inflow_kwh(power_kw) - step(t).used_kwh * keep());
  }

  /// The level after a schedule's intervals, which may be the first few.
  double level_after(std::span<const double> power_kw) const;

  /// Whether it loses energy by charging and discharging in turn.
  bool can_cycle() const {
    return discharge_kw > 0 && charge_efficiency * discharge_efficiency < 1;
  }

  double size_kw() const { return std::max(charge_kw, discharge_kw); }
  double slack_kw() const { return rounding * size_kw(); }
  double slack_kwh() const { return rounding * capacity_kwh; }

  /// Whether its schedules are no convex set: it has a least power, or may have to get within its
  /// limits before it turns round.
  bool switches() const { return timetable && timetable->switches(); }

  /// The levels that a store without a timetable stays between.
  double bottom_kwh() const { return std::min(least_kwh, start_kwh); }
  double top_kwh() const { return std::max(most_kwh, start_kwh); }

  double inflow_kwh(double power_kw) const {
    return -power_kw * step_hours * (power_kw < 0 ? charge_efficiency : 1 / discharge_efficiency);
  }

  double power_for(double kwh) const {
    return 0.0 - kwh / step_hours * (kwh > 0 ? 1 / charge_efficiency : discharge_efficiency);
  }

  /// What charging at `charge_kw` from interval t on would add.
  double chargeable_kwh(std::size_t t) const {
    return static_cast<double>(depart - std::clamp(t, arrive, depart)) * inflow_kwh(-charge_kw);
  }

  storage_step step(std::size_t t) const {
    if (t < arrive || t >= depart)
      return {};
    if (timetable)
      return timetable->rule_of(t - arrive);
    return {.is_plugged = true,
            .charge_kw = charge_kw,
            .discharge_kw = discharge_kw,
            .final_kwh = t + 1 == depart ? final_kwh : no_target,
            .floor_kwh = bottom_kwh(),
            .ceiling_kwh = top_kwh()};
  }

  /// The levels that interval t has to end between, whatever the store does.
  level_range limits_kwh(std::size_t t) const {
    return timetable && t >= arrive && t < depart ? timetable->limits_kwh(t - arrive) : all_levels;
  }

  /// Whether interval t has to end higher than the one before.
  bool has_rising_limit(std::size_t t) const {
    return t > arrive && limits_kwh(t).least > std::max(0.0, limits_kwh(t - 1).least);
  }

  /// The least that it must leave with after interval t.
  double wanted_kwh(std::size_t t) const {
    return timetable && t >= arrive && t < depart ? timetable->wanted_kwh(t - arrive) : final_kwh;
  }

  /// The span of the levels from which every target is within reach, before interval t and its
  /// trip. That lies from `arrive` to `depart`.
  level_range viable_kwh(std::size_t t) const {
    return timetable
               ? timetable->viable_kwh(t - arrive)
               : level_range{std::max(bottom_kwh(), final_kwh - chargeable_kwh(t)), top_kwh()};
  }

  /// The power nearest to a target that keeps the rules, and every target within reach. The store
  /// would hold `energy_kwh` after resting.
  double limit(std::size_t t, double energy_kwh, double power_kw) const {
    if (t < arrive || t >= depart)
      return 0;
    if (timetable)
      return timetable->limit(*this, t - arrive, energy_kwh, power_kw);
    const auto viable = viable_kwh(t + 1);
    power_kw = std::min(power_kw, power_for(viable.least - energy_kwh));
    power_kw = std::max(power_kw, power_for(viable.most - energy_kwh));
    return std::abs(inflow_kwh(power_kw)) < 1e-3 * slack_kwh()
               ? 0
               : std::clamp(power_kw, 0.0 - charge_kw, discharge_kw);
  }

  /// Writes a feasible schedule, as near as may be to what `choose(t, energy_kwh)` asks for.
  template <class Choose>
  void walk(std::span<double> power_kw, Choose choose) const {
    double energy_kwh = start_kwh;
    for (std::size_t t = 0; t < power_kw.size(); ++t) {
      if (timetable)
        energy_kwh = rested_kwh(step(t), energy_kwh);
      power_kw[t] = limit(t, energy_kwh, choose(t, energy_kwh));
      energy_kwh += inflow_kwh(power_kw[t]);
    }
  }

  std::optional<violation> check(std::span<const double> power_kw) const;
};

} // namespace cohort::core
