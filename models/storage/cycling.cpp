#include "models/storage/searches.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

namespace cohort::core {
namespace {

/// A step at full power has to span a few of them, or its value would be blurred.
constexpr std::size_t store_slices = 48;

/// The least cost of the rest of the horizon, for each level.
using cost_to_go = std::array<double, store_slices + 2>;

} // namespace

std::vector<schedule> cheap_schedules(const storage_rules& unit, const energy_cost& cost,
                                      const tariff_question& asked) {
  if (unit.capacity_kwh == 0)
    return {};
  const auto& rates = asked.rates;
  const double cost_per_kw = asked.cost_scale * cost.eur_per_kw;
  // The grid of each interval spans the levels from which the final one is within reach.
  const auto floor_kwh = [&](std::size_t t) { return unit.viable_kwh(t).least; };
  const auto slice_kwh = [&](std::size_t t) {
    const auto levels = unit.viable_kwh(t);
    return std::max(levels.most - levels.least, unit.slack_kwh()) / store_slices;
  };
  std::vector<cost_to_go> costs(unit.intervals + 1);

  // Of the powers that are these shares of the most that it may have, the cheapest with its cost.
  const auto best_at = [&](std::size_t t, double energy_kwh, std::span<const double> shares) {
    const double lowest_kwh = floor_kwh(t + 1);
    const double per_kwh = 1 / slice_kwh(t + 1);
    const bool switches = unit.switches();
    const auto rated = [&](double power_kw) {
      if (switches)
        power_kw = unit.limit(t, energy_kwh, power_kw);
      const double place =
          std::clamp((energy_kwh + unit.inflow_kwh(power_kw) - lowest_kwh) * per_kwh, 0.0,
                     double{store_slices});
      const auto below = static_cast<std::size_t>(place);
      const auto& later = costs[t + 1];
      return std::pair{rates.cost_eur(t, power_kw) + cost_per_kw * std::abs(power_kw) +
                           later[below] +
                           (place - static_cast<double>(below)) * (later[below + 1] - later[below]),
                       power_kw};
    };
    const double least_kw = unit.limit(t, energy_kwh, -unit.charge_kw);
    const double most_kw = unit.limit(t, energy_kwh, unit.discharge_kw);
    const double rest_kw = std::min(0.0, most_kw);
    auto best = rated(rest_kw);
    for (const double share : shares)
      best = std::min({best, rated(rest_kw + share * (least_kw - rest_kw)),
                       rated(rest_kw + share * (most_kw - rest_kw))});
    if (switches && unit.min_charge_kw > 0)
      best = std::min(best, rated(-unit.min_charge_kw));
    if (switches)
      best = std::min(best, rated(unit.power_for(unit.wanted_kwh(t) - energy_kwh)));
    for (const auto& bend : rates.hinges(t))
      if (bend.at_kw > least_kw && bend.at_kw < most_kw)
        best = std::min(best, rated(bend.at_kw));
    return best;
  };

  constexpr std::array coarse{1.0, 0.5};
  for (auto t = unit.depart; t-- > unit.arrive;) {
    const double lowest_kwh = floor_kwh(t) - unit.step(t).used_kwh;
    const double each_kwh = slice_kwh(t);
    for (std::size_t k = 0; k <= store_slices; ++k)
      costs[t][k] = best_at(t, lowest_kwh + static_cast<double>(k) * each_kwh, coarse).first;
  }

  constexpr std::array fine{1.0, 0.875, 0.75, 0.625, 0.5, 0.375, 0.25, 0.125};
  schedule power_kw(unit.intervals);
  double energy_kwh = unit.start_kwh;
  for (auto t = unit.arrive; t < unit.depart; ++t) {
    energy_kwh -= unit.step(t).used_kwh;
    energy_kwh += unit.inflow_kwh(power_kw[t] = best_at(t, energy_kwh, fine).second + 0.0);
  }
  return {power_kw};
}

} // namespace cohort::core
