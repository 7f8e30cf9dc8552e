#include "models/storage/searches.hpp"

#include "models/storage/answers.hpp"

namespace cohort::core {
namespace {

/// Of the window's loads below `min_charge_kw`, the largest take the energy of all, and the others
/// rest.
schedule concentrated(const storage_rules& unit, const aim& goal, schedule power_kw) {
  std::vector<std::size_t> slight;
  double sum_kw = 0;
  for (auto t = goal.from; t < goal.to; ++t)
    if (goal.weight[t] > 0 && power_kw[t] < 0 && -power_kw[t] < unit.min_charge_kw) {
      slight.push_back(t);
      sum_kw -= power_kw[t];
    }
  std::ranges::stable_sort(slight, {}, [&](std::size_t t) { return power_kw[t]; });
  for (const auto t : slight) {
    power_kw[t] = sum_kw > unit.min_charge_kw / 2 ? -unit.min_charge_kw : 0;
    sum_kw += power_kw[t];
  }
  return power_kw;
}

/// A feasible schedule near `wanted_kw`. Where the aim has no weight, it follows the energy rather
/// than the power: it charges once the arrears exceed `arrears_kw`.
schedule rounded(const storage_rules& unit, const aim& goal, const schedule& wanted_kw,
                 double arrears_kw) {
  schedule power_kw(unit.intervals);
  double wanted_kwh = unit.start_kwh;
  unit.walk(power_kw, [&](std::size_t t, double energy_kwh) {
    wanted_kwh = unit.next_kwh(t, wanted_kwh, wanted_kw[t]);
    if (goal.weight[t] > 0 || wanted_kw[t] >= 0)
      return wanted_kw[t];
    const double due_kw = -unit.power_for(wanted_kwh - energy_kwh);
    return due_kw > arrears_kw ? -std::max(due_kw, unit.min_charge_kw) : 0;
  });
  return power_kw;
}

/// Heads for the store's limits wherever it is outside them, so that it may turn round early.
schedule brought_inside(const storage_rules& unit, const schedule& wanted_kw) {
  schedule power_kw(unit.intervals);
  unit.walk(power_kw, [&](std::size_t t, double energy_kwh) {
    const double kwh = std::clamp(energy_kwh, unit.least_kwh, unit.most_kwh) - energy_kwh;
    if (std::abs(kwh) <= unit.slack_kwh())
      return wanted_kw[t];
    return kwh > 0 ? std::min(unit.power_for(kwh), -unit.min_charge_kw) : unit.power_for(kwh);
  });
  return power_kw;
}

} // namespace

schedule search_patterns(const storage_rules& unit, const aim& goal, const schedule& natural_kw,
                         const schedule& start_kw, bool is_frugal) {
  auto relaxed_kw = least_penalty_schedule(unit, goal, natural_kw, start_kw, is_frugal, true);
  if (!unit.check(relaxed_kw))
    return relaxed_kw;
  const auto penalty = [&](schedule power_kw) {
    apply_sign(power_kw, -1);
    return goal.penalty(power_kw);
  };
  auto best_kw = start_kw;
  double least = penalty(start_kw);
  const auto consider = [&](const schedule& pattern_kw) {
    auto power_kw = least_penalty_schedule(unit, goal, natural_kw, pattern_kw, is_frugal);
    if (const double own = penalty(power_kw); own < least && !unit.check(power_kw)) {
      least = own;
      best_kw = std::move(power_kw);
    }
  };
  consider(start_kw);
  consider(rounded(unit, goal, relaxed_kw, unit.slack_kw()));
  if (unit.min_charge_kw > 0)
    consider(rounded(unit, goal, concentrated(unit, goal, relaxed_kw),
                     unit.min_charge_kw - unit.slack_kw()));
  if (unit.discharge_kw > 0 && !is_frugal)
    consider(brought_inside(unit, relaxed_kw));
  return best_kw;
}

} // namespace cohort::core
