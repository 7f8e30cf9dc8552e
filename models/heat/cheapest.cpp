#include "models/heat/searches.hpp"

#include "models/switching/store.hpp"

namespace cohort::core::heat {
namespace {

/// Up to so many intervals, the exact search is as quick as a coarse one.
constexpr std::size_t longest_short_horizon = 32;

} // namespace

std::vector<schedule> cheap_schedules(const rules& unit, const energy_cost& cost,
                                      const tariff_question& asked) {
  const bool is_coarse = !asked.is_thorough && unit.intervals() > longest_short_horizon;
  // A coarse search does not tell on from off where that would only break ties.
  const bool has_modes = !is_coarse || unit.modes() > 2 || unit.ramp_kw < unit.max_kw ||
                         asked.cost_scale * cost.start_eur + asked.start_eur > 0;
  switching::store plain{.stages = std::vector<switching::stage>(unit.intervals()),
                         .size_kwh = unit.slack_kwh() / rounding,
                         .keep = unit.keep,
                         .start_kwh = unit.start_kwh,
                         .start = {has_modes && unit.initial_kw > 0, unit.initial_lock},
                         .min_on = has_modes ? unit.min_on : 0,
                         .min_off = unit.min_off,
                         .ramp_kw = unit.ramp_kw,
                         .initial_kw = unit.sign * unit.initial_kw,
                         .is_coarse = is_coarse,
                         .final_eur_kwh = unit.final_eur_kwh};
  const auto band = unit.sign > 0 ? switching::bounds{unit.lowest_kw(), unit.max_kw}
                                  : switching::bounds{-unit.max_kw, -unit.lowest_kw()};
  for (std::size_t t = 0; t < unit.intervals(); ++t) {
    auto& stage = plain.stages[t];
    stage.ends_kwh = {t + 1 == unit.intervals() ? unit.final_kwh : 0, unit.store_kwh};
    stage.add({.base_kwh = -unit.drawn_kwh(t)});
    if (unit.max_kw > 0)
      stage.add({.is_on = has_modes,
                 .power_kw = band,
                 .base_kwh = unit.heat_offset_kw * unit.step_hours - unit.drawn_kwh(t),
                 .kwh_per_kw = unit.sign * unit.kwh_per_kw(t)});
  }
  return switching::cheapest(plain, cost, asked);
}

} // namespace cohort::core::heat
