#include "models/heat/model.hpp"

#include "models/heat/searches.hpp"

#include <fmt/format.h>

#include <cmath>

namespace cohort::core::heat {
namespace {

/// Below this share of min_kw, a metered load is standby and makes no heat.
constexpr double standby_share = 0.05;

/// How often the distance to a level that is out of reach is halved.
constexpr int level_halvings = 10;

/// As `rules::after`, for any metered load. One below min_kw ran for a part of the interval.
state after_metered(const rules& unit, std::size_t t, const state& before, double load_kw) {
  const double slack_kw = rounding * unit.max_kw;
  state now;
  if (!(load_kw > standby_share * unit.min_kw)) {
    now = unit.after(t, before, 0);
  } else if (load_kw < unit.min_kw - slack_kw) {
    const double part = load_kw / unit.min_kw;
    now = unit.after(t, before, part < 0.5 ? 0 : unit.min_kw);
    now.energy_kwh = before.energy_kwh * unit.keep +
                     std::lerp(unit.inflow_kwh(t, 0), unit.inflow_kwh(t, unit.min_kw), part);
  } else {
    now = unit.after(t, before, load_kw);
    now.load_kw = load_kw > unit.max_kw + slack_kw ? unit.max_kw : load_kw;
  }
  if (const double held_kwh = std::clamp(now.energy_kwh, 0.0, unit.store_kwh);
      std::abs(held_kwh - now.energy_kwh) > unit.slack_kwh())
    now.energy_kwh = held_kwh;
  return now;
}

rules rules_after(const rules& whole, std::span<const double> past_kw, std::size_t present_from,
                  std::span<const measured_level> levels) {
  const auto now = state_after(whole, past_kw, present_from, levels);
  auto rest = whole;
  for (auto* numbers : {&rest.heat_per_kw, &rest.demand_kw}) {
    const auto left = std::span{**numbers}.subspan(past_kw.size());
    *numbers = std::make_shared<const std::vector<double>>(left.begin(), left.end());
  }
  rest.start_kwh = now.energy_kwh;
  rest.initial_kw = now.load_kw;
  rest.initial_lock = now.locked;
  return rest;
}

double end_level_kwh(const rules& unit, const schedule& load_kw) {
  auto now = unit.start();
  for (std::size_t t = 0; t < load_kw.size(); ++t)
    now = unit.after(t, now, load_kw[t]);
  return now.energy_kwh;
}

bool finds_loads(remainder& rest, effort level) {
  auto found = find_feasible(rest.unit, level);
  if (found.load_kw.empty())
    return false;
  rest.load_kw = std::move(found.load_kw);
  return true;
}

/// Of several, the first rule is named, and each cause.
void waive(remainder& rest, violation broken) {
  if (rest.waived)
    rest.waived->cause += "; " + broken.cause;
  else
    rest.waived = std::move(broken);
}

/// Raises the final level from 0 towards `wanted_kwh`. The loads must be feasible.
void raise_final_level(remainder& rest, double wanted_kwh, std::size_t now) {
  auto& unit = rest.unit;
  double reached_kwh = end_level_kwh(unit, rest.load_kw);
  const auto reaches = [&](double final_kwh) {
    unit.final_kwh = final_kwh;
    const bool is_found = finds_loads(rest, effort::quick);
    reached_kwh = end_level_kwh(unit, rest.load_kw);
    return is_found;
  };
  if (reaches(wanted_kwh))
    return;

  // Filling the store all along mostly ends highest.
  unit.final_kwh = std::max(0.0, reached_kwh);
  aim anything{unit.intervals()};
  anything.to = unit.intervals();
  if (schedule filling_kw(unit.intervals());
      walk_towards(corridor{unit}, anything, preparation::fill_store, filling_kw)) {
    rest.load_kw = std::move(filling_kw);
    reached_kwh = end_level_kwh(unit, rest.load_kw);
  }
  double missed_kwh = wanted_kwh;
  if (reached_kwh < wanted_kwh &&
      reaches(std::lerp(reached_kwh, wanted_kwh, std::ldexp(1.0, -level_halvings))))
    for (int k = 0; k < level_halvings && reached_kwh < missed_kwh; ++k)
      if (const double middle_kwh = (reached_kwh + missed_kwh) / 2; !reaches(middle_kwh))
        missed_kwh = middle_kwh;

  const bool falls_short = reached_kwh < wanted_kwh - unit.slack_kwh();
  unit.final_kwh = falls_short ? std::max(0.0, reached_kwh) : wanted_kwh;
  if (falls_short)
    waive(rest, {"final_soc", now + unit.intervals() - 1,
                 fmt::format("the store ends {:.3g} kWh short of {:.3g}", wanted_kwh - reached_kwh,
                             wanted_kwh)});
}

/// Starts from the nearest level that has a schedule. The difference is the heat that will be
/// lacking, or too much, where the store next meets its limit.
bool move_start_level(remainder& rest, std::size_t now) {
  auto& unit = rest.unit;
  const double true_kwh = unit.start_kwh;
  const auto open = corridor{unit}.levels(0, unit.mode(unit.start().on(), unit.initial_lock));
  const auto proof = prove_infeasible(unit);
  const auto starts_at = [&](double away_kwh) {
    unit.start_kwh = open.nearest(open.nearest(true_kwh) + away_kwh);
    return finds_loads(rest, effort::quick);
  };
  bool is_found = !open.empty() && starts_at(0);
  for (int k = level_halvings; k >= 0 && !open.empty() && !is_found; --k)
    is_found =
        starts_at(std::ldexp(unit.store_kwh, -k)) || starts_at(-std::ldexp(unit.store_kwh, -k));
  if (!is_found) {
    unit.start_kwh = true_kwh;
    return false;
  }
  const double moved_kwh = unit.start_kwh - true_kwh;
  waive(rest, {"store_kwh", now + (proof ? proof->interval.value_or(0) : 0),
               fmt::format("the store holds {:.3g} kWh too {} to stay within its limits",
                           std::abs(moved_kwh), moved_kwh > 0 ? "little" : "much")});
  return true;
}

/// Finds loads that may end at any level.
bool keep_store(remainder& rest, std::size_t now) {
  rest.unit.final_kwh = 0;
  return finds_loads(rest, effort::quick) || move_start_level(rest, now);
}

} // namespace

state state_after(const rules& unit, std::span<const double> past_kw, std::size_t present_from,
                  std::span<const measured_level> levels) {
  auto now = unit.start();
  const auto measure = [&](std::size_t t) {
    for (; !levels.empty() && levels.front().interval <= t; levels = levels.subspan(1))
      now.energy_kwh = levels.front().kwh;
  };
  for (auto t = present_from; t < past_kw.size(); ++t) {
    measure(t);
    now = after_metered(unit, t, now, unit.sign * past_kw[t]);
  }
  measure(past_kw.size());
  return now;
}

remainder give_up_least(rules unit, std::size_t now) {
  const double final_kwh = unit.final_kwh;
  remainder rest{std::move(unit)};
  bool is_found = keep_store(rest, now);
  if (!is_found && rest.unit.initial_lock > 0) {
    rest.unit.initial_lock = 0;
    waive(rest, {rest.unit.start().on() ? "min_on_minutes" : "min_off_minutes", now,
                 "it has to switch before its minimum time is over"});
    is_found = keep_store(rest, now);
  }
  if (is_found)
    raise_final_level(rest, final_kwh, now);
  return rest;
}

remainder come_closest(const rules& unit) {
  remainder nearest{unit};
  nearest.unit.final_kwh = 0;
  if (finds_loads(nearest, effort::thorough))
    raise_final_level(nearest, unit.final_kwh, 0);
  return nearest;
}

remainder carry_on(const rules& whole, const schedule& natural_kw, std::span<const double> past_kw,
                   std::size_t present_from, std::span<const measured_level> levels) {
  const auto now = past_kw.size();
  const auto natural_past_kw = std::span{natural_kw}.first(now);
  const auto natural_rest = [&] {
    schedule load_kw(natural_kw.begin() + static_cast<std::ptrdiff_t>(now), natural_kw.end());
    apply_sign(load_kw, whole.sign);
    return remainder{rules_after(whole, natural_past_kw, 0, {}), std::move(load_kw)};
  };
  if (present_from == 0 && levels.empty() && std::ranges::equal(past_kw, natural_past_kw))
    return natural_rest();

  remainder rest{rules_after(whole, past_kw, present_from, levels)};
  if (finds_loads(rest, effort::quick) || finds_loads(rest, effort::thorough))
    return rest;
  rest = give_up_least(std::move(rest.unit), now);
  if (!rest.load_kw.empty())
    return rest;
  rest = natural_rest();
  waive(rest, {"store_kwh", now,
               "no schedule was found that keeps the store within its limits, so it is planned as "
               "if it had run its natural schedule"});
  return rest;
}

} // namespace cohort::core::heat
