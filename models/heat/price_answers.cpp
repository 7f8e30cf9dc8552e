#include "models/heat/price_answers.hpp"

#include <cmath>

namespace cohort::core::heat {

bool can_answer_prices(const rules& unit) {
  return unit.max_kw > unit.min_kw && std::ranges::min(*unit.heat_per_kw) > 0 &&
         std::pow(unit.keep, unit.intervals()) > 1e-12;
}

store_chain& solve_at_prices(const rules& unit, const price_question& asked, double& hint) {
  auto& chain = store_chain::scratch(0, unit.intervals(), 1);
  const auto centre_kw = [&](std::size_t t) { return unit.sign * asked.centre_kw[t]; };
  const bool ramps_bind = unit.ramp_kw < unit.max_kw - unit.lowest_kw();
  // Energy counts as of the start, where a later kWh stands for more, as less of it has been lost.
  double worth = 1;
  const double per_keep = 1 / unit.keep;
  double fixed_kwh = unit.start_kwh; // What the store would hold if the loads stored nothing.
  for (std::size_t t = 0; t < chain.steps; ++t) {
    worth *= per_keep;
    const double load_kw = centre_kw(t);
    double least_kw = load_kw > 0 ? unit.lowest_kw() : 0;
    double most_kw = load_kw > 0 ? unit.max_kw : 0;
    const auto stay_near = [&](double middle_kw, double reach_kw) {
      least_kw = std::max(least_kw, middle_kw - reach_kw);
      most_kw = std::min(most_kw, middle_kw + reach_kw);
    };
    if (load_kw > 0 && ramps_bind) {
      if (t == 0 && unit.initial_kw > 0)
        stay_near(unit.initial_kw, unit.ramp_kw);
      for (const auto beside : {t - 1, t + 1})
        if (beside < chain.steps && centre_kw(beside) > 0)
          stay_near((load_kw + centre_kw(beside)) / 2, unit.ramp_kw / 2);
    }
    const double rate = worth * unit.kwh_per_kw(t);
    chain.set(t, load_kw + unit.sign * unit.max_kw * asked.signal_at(t), rate,
              std::min(least_kw, load_kw), std::max(most_kw, load_kw), rate);
    fixed_kwh +=
        worth * ((load_kw > 0 ? unit.heat_offset_kw * unit.step_hours : 0) - unit.drawn_kwh(t));
    chain.floor_kwh[t] = (t + 1 == chain.steps ? worth * unit.final_kwh : 0) - fixed_kwh;
    chain.ceiling_kwh[t] = worth * unit.store_kwh - fixed_kwh;
  }
  chain.solve(unit.store_kwh + unit.max_kw * unit.step_hours, hint);
  return chain;
}

} // namespace cohort::core::heat
