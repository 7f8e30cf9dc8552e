#pragma once

#include "models/unit_type.hpp"

namespace cohort::core::heat {

/// A heat-led unit between two intervals.
struct state {
  double energy_kwh = 0;
  double load_kw = 0;     ///< In the interval before; 0 is off.
  std::size_t locked = 0; ///< For how many more intervals it may not switch.

  bool on() const { return load_kw > 0; }
};

/// The rules that CHP units, heat pumps and boilers share. The load is never negative.
struct rules {
  double sign = 1; ///< Power is this times the load.
  double min_kw = 0;
  double max_kw = 0;
  double lowest_share = 1e-3; ///< Of max_kw, where min_kw is 0.
  double ramp_kw = 0;
  double initial_kw = 0;
  std::size_t initial_lock = 0; ///< For how many intervals it may not switch at first.
  std::size_t min_on = 1;       ///< In intervals, at least 1.
  std::size_t min_off = 1;
  series heat_per_kw;
  double heat_offset_kw = 0;
  series demand_kw;
  double demand_scale = 1;
  double store_kwh = 0;
  double start_kwh = 0;
  double final_kwh = 0;
  double keep = 1; ///< The share of the store that outlasts an interval.
  double step_hours = 0;
  double final_eur_kwh = 0; ///< What each kWh is worth by which the store ends above its start.

  std::size_t intervals() const { return demand_kw->size(); }
  state start() const { return {start_kwh, initial_kw, initial_lock}; }

  /// The least load that a search uses. Where min_kw is 0, "on" still has to differ from "off".
  double lowest_kw() const { return min_kw > 0 ? min_kw : lowest_share * max_kw; }

  double slack_kwh() const { return rounding * (store_kwh + max_kw * step_hours); }
  double kwh_per_kw(std::size_t t) const { return (*heat_per_kw)[t] * step_hours; }
  double drawn_kwh(std::size_t t) const { return (*demand_kw)[t] * demand_scale * step_hours; }

  /// What an interval adds to the store.
  double inflow_kwh(std::size_t t, double load_kw) const {
    return (load_kw > 0 ? kwh_per_kw(t) * load_kw + heat_offset_kw * step_hours : 0) - drawn_kwh(t);
  }

  /// For how long the unit is locked after an interval in which it is `on`.
  std::size_t lock_after(const state& before, bool on) const {
    if (on != before.on())
      return (on ? min_on : min_off) - 1;
    return before.locked > 0 ? before.locked - 1 : 0;
  }

  state after(std::size_t t, const state& before, double load_kw) const {
    return {before.energy_kwh * keep + inflow_kwh(t, load_kw), load_kw,
            lock_after(before, load_kw > 0)};
  }

  /// On or off, and the lock, as one index below modes().
  std::size_t mode(bool on, std::size_t locked) const { return on ? locked : min_on + locked; }
  std::size_t modes() const { return min_on + min_off; }

  std::optional<violation> check(std::span<const double> power_kw) const;
};

} // namespace cohort::core::heat
