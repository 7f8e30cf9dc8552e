#include "models/storage/searches.hpp"

#include "models/storage/answers.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cohort::core {
namespace {

/// A car that only charges has no tie to break while all intervals but one are at a limit.
bool has_ties(const storage_rules& unit, const schedule& power_kw) {
  std::size_t between = 0;
  for (auto t = unit.arrive; t < unit.depart; ++t)
    between += power_kw[t] != 0 && (unit.discharge_kw > 0 || -power_kw[t] < unit.step(t).charge_kw)
                   ? 1
                   : 0;
  return between > 1;
}

/// A price answer within a band for each interval of the stay. It may break the unit's rules if the
/// bands leave no room for them.
schedule answer_within(const storage_rules& unit, const schedule& centre_kw,
                       std::span<const double> signal, const storage_cost& cost,
                       std::span<const power_band> bands) {
  static const window from_the_start{{0}, {1}};
  const price_question asked{.over = from_the_start,
                             .signal = signal,
                             .centre_kw = centre_kw,
                             .cost_scale = 1,
                             .side_seed = 1};
  double hint = 0; // The value of energy at which some load between its limits stays as it is.
  for (auto t = unit.arrive; t < unit.depart && hint == 0 && !signal.empty(); ++t)
    if (const double kw = centre_kw[t]; kw != 0 && kw > -unit.charge_kw && kw < unit.discharge_kw &&
                                        bands[t - unit.arrive].least_kw < kw &&
                                        kw < bands[t - unit.arrive].most_kw)
      hint = unit.size_kw() * (signal[t] - std::copysign(cost.per_kw, kw)) /
             std::abs(unit.inflow_kwh(std::copysign(1, kw)));
  return schedule_of(unit, solve_at_prices(unit, asked, cost, {}, hint, nullptr, bands));
}

/// The signal takes the centre off again, so the answer is around rest, and as steady as the prices
/// allow. To a car each later interval looks dearer.
schedule break_ties(const storage_rules& unit, const storage_cost& cost,
                    const calm_question& asked) {
  const bool hurries = unit.priority != store_priority;
  schedule signal(unit.depart);
  std::vector<power_band> bands(unit.depart - unit.arrive);
  double cheapest_room = HUGE_VAL; // Of the earlier intervals in which it could charge more.
  bool can_hurry = false;
  for (auto t = unit.arrive; t < unit.depart; ++t) {
    const auto way = asked.leeway_at(t);
    const double kw = asked.present_kw[t];
    const double least_kw = least_set_point_kw(unit.size_kw());
    const double price = asked.scale * way.eur_per_kw + static_cast<double>(t);
    can_hurry =
        can_hurry || (std::min(way.level.most_kw, 0.0) - kw > least_kw && cheapest_room < price);
    if (kw - std::max(way.level.least_kw, -unit.charge_kw) > least_kw)
      cheapest_room = std::min(cheapest_room, price);
    bands[t - unit.arrive] = way.level;
    signal[t] = asked.scale * way.eur_per_kw - asked.present_kw[t] / unit.size_kw() +
                (hurries ? static_cast<double>(t - unit.arrive) : 0);
  }
  if (hurries && unit.discharge_kw == 0 && !can_hurry)
    return {};
  // A car that can discharge must gain nothing by cycling.
  const double wear = hurries && unit.discharge_kw > 0 ? static_cast<double>(bands.size()) : 0;
  return answer_within(unit, asked.present_kw, signal, cost.scaled(asked.scale, wear), bands);
}

/// The dust rests, and the intervals in which the store runs make up for it. If they cannot take
/// more, it `raises` the first dust to a set point instead.
schedule sweep_up(const storage_rules& unit, const calm_question& asked, bool raises) {
  const auto& power_kw = asked.present_kw;
  const double least_kw = (1 + rounding) * least_set_point_kw(unit.size_kw());
  std::vector<power_band> bands(unit.depart - unit.arrive, {0, 0});
  for (auto t = unit.arrive; t < unit.depart; ++t) {
    const double kw = power_kw[t];
    if (kw == 0)
      continue;
    const auto open = asked.leeway_at(t).open;
    const double raised_kw = std::copysign(least_kw, kw);
    auto& band = bands[t - unit.arrive];
    if (!is_dust(kw, unit.size_kw()))
      (band = open)
          .narrow(kw > 0 ? power_band{.least_kw = std::min(kw, raised_kw)}
                         : power_band{.most_kw = std::max(kw, raised_kw)});
    else if (open.holds(raised_kw) && (!open.holds(0) || std::exchange(raises, false)))
      band = {raised_kw, raised_kw};
    else if (!open.holds(0))
      band = {kw, kw};
  }
  return answer_within(unit, power_kw, {}, {}, bands);
}

/// Dust that makes up for a standing loss cannot rest for long. It becomes a set point wherever the
/// store could not rest any more.
schedule gather_dust(const storage_rules& unit, const calm_question& asked) {
  const double least_kw = (1 + rounding) * least_set_point_kw(unit.size_kw());
  schedule power_kw(unit.intervals);
  unit.walk(power_kw, [&](std::size_t t, double energy_kwh) {
    const double present_kw = asked.present_kw[t];
    const double kw =
        unit.limit(t, energy_kwh, is_dust(present_kw, unit.size_kw()) ? 0 : present_kw);
    return is_dust(kw, unit.size_kw()) ? std::min(0.0, std::copysign(least_kw, kw)) : kw;
  });
  for (auto t = unit.arrive; t < unit.depart; ++t)
    if (power_kw[t] != asked.present_kw[t] && !asked.leeway_at(t).open.holds(power_kw[t]))
      return {};
  return power_kw;
}

} // namespace

/// It answers around rest as well. A car's hurry stays below what it gains by a roof's energy.
store_chain& add_hoarding_answer(const storage_rules& unit, const price_question& asked,
                                 const storage_cost& cost, price_sums& sums) {
  const double hurry = unit.priority == store_priority
                           ? 0
                           : asked.hoarding / 3 / static_cast<double>(unit.depart - unit.arrive);
  schedule signal(asked.signal.begin(), asked.signal.end());
  for (auto t = unit.arrive; t < unit.depart; ++t)
    signal[t] += hurry * static_cast<double>(t - unit.arrive) - asked.centre_kw[t] / unit.size_kw();
  auto biased = asked;
  biased.signal = signal;
  biased.cost_scale = 1;
  const auto own = cost.scaled(asked.cost_scale, asked.hoarding / 2);
  double hint = 0;
  auto& chain = solve_at_prices(unit, biased, own, {}, hint, &sums);
  for (auto t = unit.arrive; t < unit.depart; ++t)
    sums.scaled_cost += (signal[t] - asked.signal[t]) * chain.load_kw[t - unit.arrive];
  return chain;
}

schedule steadier_schedule(const storage_rules& unit, const storage_cost& cost,
                           const calm_question& asked) {
  return has_ties(unit, asked.present_kw) ? break_ties(unit, cost, asked) : schedule{};
}

schedule dustless_schedule(const storage_rules& unit, const calm_question& asked) {
  if (std::none_of(asked.present_kw.data() + unit.arrive, asked.present_kw.data() + unit.depart,
                   [&](double kw) { return is_dust(kw, unit.size_kw()); }))
    return {};
  auto power_kw = sweep_up(unit, asked, false);
  if (unit.check(power_kw))
    power_kw = sweep_up(unit, asked, true);
  return unit.keep() != 1 && unit.check(power_kw) ? gather_dust(unit, asked) : power_kw;
}

} // namespace cohort::core
