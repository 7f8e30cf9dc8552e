// A store's schedule within the room that the connections leave it.

#include "models/storage/answers.hpp"

namespace cohort::core {
namespace {

/// The nearest power within the room. A load below the least power becomes 0.
double fitted_kw(const storage_rules& unit, const power_limits& room, std::size_t t,
                 double power_kw) {
  const auto rule = unit.step(t);
  power_kw = std::clamp(std::clamp(power_kw, room.least_kw[t], room.most_kw[t]),
                        0.0 - rule.charge_kw, rule.discharge_kw);
  return power_kw < 0 && -power_kw < unit.min_charge_kw - unit.slack_kw() ? 0 : power_kw;
}

/// Adds loads to some intervals until so much more is left after them. Those that charge already
/// come first, and then those with the most room.
void charge_more(const storage_rules& unit, const power_limits& room, std::size_t first,
                 std::size_t end, double kwh, schedule& power_kw) {
  std::vector<std::tuple<bool, double, std::size_t>> order;
  for (auto t = first; t < end; ++t)
    if (fitted_kw(unit, room, t, -unit.charge_kw) < power_kw[t])
      order.emplace_back(power_kw[t] == 0, room.least_kw[t], t);
  std::ranges::sort(order);
  for (const auto& [rests, room_kw, t] : order) {
    if (kwh <= unit.slack_kwh() / 2)
      return;
    const double before_kwh = unit.inflow_kwh(power_kw[t]);
    const double lasting = unit.kept_over(end - 1 - t);
    const double wanted_kw = unit.power_for(before_kwh + kwh / lasting);
    power_kw[t] = fitted_kw(unit, room, t,
                            wanted_kw < 0 ? std::min(wanted_kw, -unit.min_charge_kw) : wanted_kw);
    kwh -= lasting * (unit.inflow_kwh(power_kw[t]) - before_kwh);
  }
}

/// Takes so much off the loads of some intervals, from the smallest on.
void charge_less(const storage_rules& unit, std::size_t first, std::size_t end, double kwh,
                 bool may_rest, schedule& power_kw) {
  std::vector<std::pair<double, std::size_t>> order;
  for (auto t = first; t < end && kwh > unit.slack_kwh(); ++t)
    if (power_kw[t] < 0)
      order.emplace_back(-power_kw[t], t);
  std::ranges::sort(order);
  for (const auto& [load_kw, t] : order) {
    const double before_kwh = unit.inflow_kwh(-load_kw);
    const double lasting = unit.kept_over(end - 1 - t);
    power_kw[t] =
        may_rest && before_kwh <= kwh / lasting
            ? 0
            : std::min(unit.power_for(before_kwh - kwh / lasting), 0.0 - unit.min_charge_kw);
    kwh -= lasting * (before_kwh - unit.inflow_kwh(power_kw[t]));
  }
}

} // namespace

schedule keep_within_room(const storage_rules& unit, const power_limits& room,
                          std::span<const double> near_kw, std::span<const store_target> goals) {
  schedule wanted_kw(unit.intervals);
  for (auto t = unit.arrive; t < unit.depart; ++t)
    wanted_kw[t] = fitted_kw(unit, room, t, near_kw[t]);

  // At each departure it needs its goal, and whatever its trips need. So it does where `min_soc`
  // rises.
  auto goal = goals.begin();
  for (auto first = unit.arrive, end = first + 1; end <= unit.depart; ++end) {
    const bool has_goal = goal != goals.end() && goal->interval + 1 == end;
    if (!has_goal && end < unit.depart && unit.step(end).used_kwh == 0 &&
        !unit.has_rising_limit(end - 1))
      continue;
    const double due_kwh = std::max(unit.viable_kwh(end).least, has_goal ? goal++->level_kwh : 0);
    const auto beyond_kwh = [&] { return unit.level_after({wanted_kw.data(), end}) - due_kwh; };
    const double short_kwh = -beyond_kwh();
    charge_more(unit, room, first, end, short_kwh, wanted_kw);
    if (end == unit.depart && unit.discharge_kw == 0) // A least power may have overshot.
      charge_less(unit, first, end, beyond_kwh(), short_kwh <= 0, wanted_kw);
    first = end;
  }

  schedule power_kw(unit.intervals);
  unit.walk(power_kw, [&](std::size_t t, double /*energy_kwh*/) { return wanted_kw[t]; });
  return power_kw;
}

} // namespace cohort::core
