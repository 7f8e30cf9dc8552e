#include "models/heat/searches.hpp"

#include "models/switching/store.hpp"

namespace cohort::core::heat {

std::vector<schedule> cheap_schedules(const rules& unit, const energy_cost& cost,
                                      const tariff_question& asked) {
  switching::store plain{.stages = std::vector<switching::stage>(unit.intervals()),
                         .size_kwh = unit.slack_kwh() / rounding,
                         .keep = unit.keep,
                         .start_kwh = unit.start_kwh,
                         .start = {unit.initial_kw > 0, unit.initial_lock},
                         .min_on = unit.min_on,
                         .min_off = unit.min_off,
                         .ramp_kw = unit.ramp_kw,
                         .initial_kw = unit.sign * unit.initial_kw};
  const auto band = unit.sign > 0 ? switching::bounds{unit.lowest_kw(), unit.max_kw}
                                  : switching::bounds{-unit.max_kw, -unit.lowest_kw()};
  for (std::size_t t = 0; t < unit.intervals(); ++t) {
    auto& stage = plain.stages[t];
    stage.ends_kwh = {t + 1 == unit.intervals() ? unit.final_kwh : 0, unit.store_kwh};
    stage.add({.base_kwh = -unit.drawn_kwh(t)});
    if (unit.max_kw > 0)
      stage.add({.is_on = true,
                 .power_kw = band,
                 .base_kwh = unit.heat_offset_kw * unit.step_hours - unit.drawn_kwh(t),
                 .kwh_per_kw = unit.sign * unit.kwh_per_kw(t)});
  }
  return switching::cheapest(plain, cost, asked);
}

} // namespace cohort::core::heat
