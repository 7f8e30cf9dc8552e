#include "models/storage/rules.hpp"

#include <fmt/format.h>

namespace cohort::core {
namespace {

violation wrong_energy(const storage_rules& unit, std::size_t t, double drawn_kwh) {
  return {"energy_kwh", t,
          fmt::format("it draws {:g} kWh by then, but must draw {:g}", drawn_kwh, unit.final_kwh)};
}

violation wrong_level(const storage_rules& unit, std::size_t t, double energy_kwh) {
  if (unit.is_session)
    return wrong_energy(unit, t, energy_kwh);
  const bool is_low = energy_kwh < unit.least_kwh;
  return {is_low && unit.least_kwh > 0                   ? "min_soc"
          : !is_low && unit.most_kwh < unit.capacity_kwh ? "max_soc"
                                                         : "capacity_kwh",
          t,
          fmt::format("the store holds {:g} kWh, but must stay between {:g} and {:g}", energy_kwh,
                      unit.least_kwh, unit.most_kwh)};
}

violation beyond_limits(std::size_t t, double energy_kwh, level_range limits) {
  const bool is_low = energy_kwh < limits.least;
  return {is_low ? "min_soc" : "max_soc", t,
          fmt::format("the store holds {:g} kWh, but must hold at {} {:g}", energy_kwh,
                      is_low ? "least" : "most", is_low ? limits.least : limits.most)};
}

violation missed_target(const storage_rules& unit, std::size_t t, double energy_kwh) {
  if (unit.is_session)
    return wrong_energy(unit, t, energy_kwh);
  const bool is_last = t + 1 == unit.depart;
  return {"final_soc", is_last ? unit.intervals - 1 : t,
          fmt::format("the store ends {}at {:g} kWh, but must hold at least {:g}",
                      is_last ? "" : "the stay ", energy_kwh, unit.step(t).final_kwh)};
}

violation wrong_power(const storage_rules& unit, std::size_t t, double power_kw) {
  const auto rule = unit.step(t);
  if (!rule.is_plugged)
    return {t < unit.arrive    ? "arrive"
            : t >= unit.depart ? "depart"
                               : "stays",
            t, fmt::format("the power is {:g} kW, but it is not plugged in", power_kw)};
  if (power_kw < 0 && -power_kw < unit.min_charge_kw)
    return {"min_charge_kw", t,
            fmt::format("it charges with {:g} kW, but must rest or take at least {:g}", -power_kw,
                        unit.min_charge_kw)};
  return {power_kw < 0 ? "charge_kw" : "discharge_kw", t,
          fmt::format("the power is {:g} kW, but must lie between {:g} and {:g}", power_kw,
                      0.0 - rule.charge_kw, rule.discharge_kw)};
}

/// A quick pass for a store without a timetable. Where it says no, the schedule may be feasible.
bool is_plainly_feasible(const storage_rules& unit, std::span<const double> power_kw) {
  const auto stay_kw = power_kw.subspan(unit.arrive, unit.depart - unit.arrive);
  const auto stay = extent_of(stay_kw);
  const double least_kwh = unit.least_kwh - unit.slack_kwh();
  const double most_kwh = unit.most_kwh + unit.slack_kwh();
  const double gained_kwh = unit.inflow_kwh(stay.below);
  const double spent_kwh = -unit.inflow_kwh(stay.above);
  if (!(stay.least >= -unit.charge_kw - unit.slack_kw() &&
        stay.most <= unit.discharge_kw + unit.slack_kw() &&
        unit.start_kwh + gained_kwh - spent_kwh >= unit.final_kwh - unit.slack_kwh() &&
        extent_of(power_kw.first(unit.arrive)).is_zero() &&
        extent_of(power_kw.subspan(unit.depart)).is_zero()))
    return false;
  if (unit.start_kwh - spent_kwh >= least_kwh && unit.start_kwh + gained_kwh <= most_kwh)
    return true;

  const double gain = unit.inflow_kwh(-1);
  const double drain = -unit.inflow_kwh(1);
  double energy_kwh = unit.start_kwh;
  return std::ranges::all_of(stay_kw, [&](double power) {
    energy_kwh -= std::max(gain * power, drain * power);
    return energy_kwh >= least_kwh && energy_kwh <= most_kwh;
  });
}

bool is_open(const storage_rules& unit, const storage_step& rule, double power_kw) {
  const double spare_kw = unit.slack_kw();
  return rule.is_plugged && power_kw >= -rule.charge_kw - spare_kw &&
         power_kw <= rule.discharge_kw + spare_kw &&
         (-power_kw >= unit.min_charge_kw - spare_kw || -power_kw <= spare_kw);
}

/// Whether adding `kwh` has led out of the store's limits, or further out.
bool has_moved_out(const storage_rules& unit, double energy_kwh, double kwh) {
  const double spare_kwh = unit.slack_kwh();
  const double dust_kwh = 1e-2 * spare_kwh; // So little does not move a store further out.
  return (energy_kwh < unit.least_kwh - spare_kwh && kwh < -dust_kwh) ||
         (energy_kwh > unit.most_kwh + spare_kwh && kwh > dust_kwh);
}

} // namespace

double storage_rules::level_after(std::span<const double> power_kw) const {
  const auto end = std::min(power_kw.size(), depart);
  if (end <= arrive)
    return start_kwh * kept_over(power_kw.size());
  double level_kwh = first_kwh();
  const bool has_trips = timetable && timetable->trips_kwh() > 0;
  for (auto t = arrive; t < end; ++t)
    level_kwh = has_trips ? next_kwh(t, level_kwh, power_kw[t])
                          : level_kwh * keep() + inflow_kwh(power_kw[t]);
  return level_kwh * kept_over(power_kw.size() - end);
}

std::optional<violation> storage_rules::check(std::span<const double> power_kw) const {
  if (!timetable && is_plainly_feasible(*this, power_kw))
    return std::nullopt;
  const double spare_kwh = slack_kwh();
  const double kept = keep();
  const storage_step alike{
      .is_plugged = true, .charge_kw = charge_kw, .discharge_kw = discharge_kw};
  const bool has_limits = timetable && !timetable->limits().empty();
  double energy_kwh = first_kwh();
  for (std::size_t t = 0; t < power_kw.size(); ++t) {
    const double power = power_kw[t];
    if (t < arrive || t >= depart) {
      if (power != 0)
        return wrong_power(*this, t, power);
      continue;
    }
    const auto& rule = timetable ? timetable->rule_of(t - arrive) : alike;
    energy_kwh -= rule.used_kwh;
    if (rule.used_kwh > 0 && energy_kwh < rule.arrival_kwh - spare_kwh)
      return violation{"used_kwh", t,
                       fmt::format("the trip leaves {:g} kWh, but the store must keep {:g}",
                                   energy_kwh, rule.arrival_kwh)};
    energy_kwh *= kept;
    if (power != 0) {
      if (!is_open(*this, rule, power))
        return wrong_power(*this, t, power);
      const double kwh = inflow_kwh(power);
      energy_kwh += kwh;
      if (has_moved_out(*this, energy_kwh, kwh))
        return wrong_level(*this, t, energy_kwh);
    }
    if (has_limits && !limits_kwh(t).holds(energy_kwh, spare_kwh))
      return beyond_limits(t, energy_kwh, limits_kwh(t));
    if (t + 1 < depart && energy_kwh < rule.final_kwh - spare_kwh)
      return missed_target(*this, t, energy_kwh);
  }
  if (arrive < depart && energy_kwh < final_kwh - spare_kwh)
    return missed_target(*this, depart - 1, energy_kwh);
  return std::nullopt;
}

} // namespace cohort::core
