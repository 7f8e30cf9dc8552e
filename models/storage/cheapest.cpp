#include "models/storage/searches.hpp"

#include "models/switching/store.hpp"

namespace cohort::core {

std::vector<schedule> cheap_schedules(const storage_rules& unit, const energy_cost& cost,
                                      const tariff_question& asked) {
  switching::store plain{.first = unit.arrive,
                         .stages = std::vector<switching::stage>(unit.depart - unit.arrive),
                         .size_kwh = unit.capacity_kwh,
                         .keep = unit.keep(),
                         .start_kwh = unit.first_kwh(),
                         .start = {cost.was_running && unit.arrive == 0 && unit.min_charge_kw > 0},
                         .min_on = unit.min_charge_kw > 0 ? 1U : 0U};
  if (unit.extras) {
    plain.wear_eur_per_kw = unit.extras->wear_eur_per_kw;
    plain.final_eur_kwh = unit.extras->final_eur_kwh * unit.kept_over(unit.intervals - unit.depart);
  }
  for (auto t = unit.arrive; auto& stage : plain.stages) {
    const auto rule = unit.step(t);
    const double trip_kwh = -rule.used_kwh * plain.keep;
    stage.ends_kwh = {std::max(rule.floor_kwh, rule.final_kwh), rule.ceiling_kwh};
    stage.wanted_kwh = unit.wanted_kwh(t++);
    stage.add({.base_kwh = trip_kwh});
    if (rule.charge_kw > 0)
      stage.add({.is_on = unit.min_charge_kw > 0,
                 .power_kw = {-rule.charge_kw, -unit.min_charge_kw},
                 .base_kwh = trip_kwh,
                 .kwh_per_kw = -unit.inflow_kwh(-1),
                 .ends_kwh = {.most = unit.most_kwh}});
    if (rule.discharge_kw > 0)
      stage.add({.power_kw = {0, rule.discharge_kw},
                 .base_kwh = trip_kwh,
                 .kwh_per_kw = unit.inflow_kwh(1),
                 .ends_kwh = {.least = unit.least_kwh}});
  }
  return switching::cheapest(plain, cost, asked);
}

} // namespace cohort::core
