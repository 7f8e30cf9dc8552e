#include "models/heat/price_answers.hpp"

#include <cmath>

namespace cohort::core::heat {

bool can_answer_prices(const rules& unit) {
  return unit.max_kw > 0 && std::ranges::min(*unit.heat_per_kw) > 0 &&
         std::pow(unit.keep, unit.intervals()) > 1e-12;
}

store_chain& solve_at_prices(const rules& unit, const price_question& asked, double cost_per_kw,
                             double& hint, price_sums& sums) {
  auto& chain = store_chain::scratch(0, unit.intervals(), 1);
  const auto centre_kw = [&](std::size_t t) { return unit.sign * asked.centre_kw[t]; };
  const double offset_kwh = unit.heat_offset_kw * unit.step_hours;
  const bool ramps_bind = unit.ramp_kw < unit.max_kw - unit.lowest_kw();
  // Energy counts as of the start, where a later kWh stands for more, as less of it has been lost.
  double worth = 1;
  const double per_keep = 1 / unit.keep;
  double fixed_kwh = unit.start_kwh; // What the store would hold if the loads stored nothing.
  for (std::size_t t = 0; t < chain.steps; ++t) {
    worth *= per_keep;
    const double load_kw = centre_kw(t);
    const bool is_on = load_kw > 0 && !asked.is_relaxed;
    double least_kw = is_on ? unit.lowest_kw() : 0;
    double most_kw = is_on || asked.is_relaxed ? unit.max_kw : 0;
    const auto stay_near = [&](double middle_kw, double reach_kw) {
      least_kw = std::max(least_kw, middle_kw - reach_kw);
      most_kw = std::min(most_kw, middle_kw + reach_kw);
    };
    if (is_on && ramps_bind) {
      if (t == 0 && unit.initial_kw > 0)
        stay_near(unit.initial_kw, unit.ramp_kw);
      for (const auto beside : {t - 1, t + 1})
        if (beside < chain.steps && centre_kw(beside) > 0)
          stay_near((load_kw + centre_kw(beside)) / 2, unit.ramp_kw / 2);
    }
    const double rate =
        worth * (unit.kwh_per_kw(t) + (asked.is_relaxed ? offset_kwh / unit.max_kw : 0));
    chain.set(
        t, 0,
        {load_kw + unit.max_kw * (unit.sign * asked.signal_at(t) - asked.cost_scale * cost_per_kw),
         rate, std::min(least_kw, load_kw), std::max(most_kw, load_kw), rate});
    fixed_kwh += worth * ((is_on ? offset_kwh : 0) - unit.drawn_kwh(t));
    chain.floor_kwh[t] = (t + 1 == chain.steps ? worth * unit.final_kwh : 0) - fixed_kwh;
    chain.ceiling_kwh[t] = worth * unit.store_kwh - fixed_kwh;
  }
  std::vector<store_chain::soft_floor> soft;
  soft.reserve(asked.soft.all.size());
  for (const auto& target : asked.soft.all)
    soft.push_back(store_chain::soft_floor::of(asked.soft, target, unit.max_kw, chain.steps - 1,
                                               worth * target.level_kwh - fixed_kwh, worth));
  const double per_kwh = asked.cost_scale * unit.final_eur_kwh;
  chain.weigh_pieces(unit.max_kw * per_kwh / worth);
  chain.solve(unit.store_kwh + unit.max_kw * unit.step_hours, hint, soft);
  chain.add_answer(asked, unit.sign, unit.max_kw, cost_per_kw, sums);
  if (per_kwh != 0)
    sums.scaled_cost -= per_kwh * ((fixed_kwh + chain.all_stored_kwh()) / worth - unit.start_kwh);
  return chain;
}

} // namespace cohort::core::heat
