#include "models/storage/timetable.hpp"

#include "models/storage/rules.hpp"

#include <array>
#include <utility>

namespace cohort::core {
namespace {

constexpr double any_level = std::numeric_limits<double>::infinity();

/// The share of a store's slack that its levels may be off by, as they are sums of rounded numbers.
constexpr double level_error = 1e-2;

/// One way to spend an interval: what it may add to the store, and where that may end.
struct store_move {
  level_range adds_kwh;
  level_range ends_kwh;

  bool is_open() const { return adds_kwh.least <= adds_kwh.most; }
};

/// Charging and discharging. Resting is always open.
std::array<store_move, 2> moves_of(const storage_rules& unit, const storage_step& rule) {
  constexpr level_range closed{1, 0};
  const level_range charged{unit.inflow_kwh(-unit.min_charge_kw), unit.inflow_kwh(-rule.charge_kw)};
  const level_range discharged{unit.inflow_kwh(rule.discharge_kw), 0};
  return {{{rule.charge_kw > 0 ? charged : closed, {-any_level, unit.most_kwh}},
           {rule.discharge_kw > 0 ? discharged : closed, {unit.least_kwh, any_level}}}};
}

/// Empty if the levels miss the range by more than the slack. Else it is a part of the levels.
std::optional<level_range> part_within(level_range levels, level_range kept, double slack_kwh) {
  if (levels.most < kept.least - slack_kwh || levels.least > kept.most + slack_kwh)
    return std::nullopt;
  const double least = std::clamp(kept.least, levels.least, levels.most);
  return level_range{least, std::clamp(kept.most, least, levels.most)};
}

void join_overlaps(level_set& levels, double slack_kwh) {
  std::ranges::sort(levels, {}, &level_range::least);
  std::size_t last = 0;
  for (const auto range : levels)
    if (range.least <= levels[last].most + slack_kwh)
      levels[last].most = std::max(levels[last].most, range.most);
    else
      levels[++last] = range;
  levels.resize(last + 1);
}

/// Adds what `moved(range, move, slack)` makes of each range.
template <class Move>
void add_moves(const storage_rules& unit, const storage_step& rule, level_set& levels, Move moved) {
  const double slack_kwh = level_error * unit.slack_kwh();
  const auto resting = levels.size();
  for (const auto& way : moves_of(unit, rule))
    for (std::size_t i = 0; i < resting && way.is_open(); ++i)
      if (const auto range = moved(levels[i], way, slack_kwh))
        levels.push_back(*range);
  join_overlaps(levels, slack_kwh);
}

void scale(level_set& levels, double factor) {
  for (auto& range : levels)
    range = {range.least * factor, range.most * factor};
}

bool is_convex(const storage_rules& unit, std::span<const storage_step> steps) {
  const double slack_kwh = unit.slack_kwh() / 2;
  return std::ranges::none_of(steps, [&](const storage_step& rule) {
    const bool may_be_full = unit.discharge_kw > 0 && rule.ceiling_kwh > unit.most_kwh + slack_kwh;
    return (rule.charge_kw > 0 && (unit.min_charge_kw > 0 || may_be_full)) ||
           (rule.discharge_kw > 0 && rule.floor_kwh < unit.least_kwh - slack_kwh);
  });
}

std::uint32_t count_alike(std::span<const storage_step> steps) {
  const auto other = std::ranges::find_if(
      steps, [&](const storage_step& rule) { return rule.used_kwh != 0 || rule != steps.front(); });
  return static_cast<std::uint32_t>(other - steps.begin());
}

} // namespace

void step_forwards(const storage_rules& unit, const storage_step& rule, level_set& levels) {
  scale(levels, unit.keep());
  add_moves(unit, rule, levels, [](level_range from, const store_move& way, double slack_kwh) {
    return part_within({from.least + way.adds_kwh.least, from.most + way.adds_kwh.most},
                       way.ends_kwh, slack_kwh);
  });
}

void step_backwards(const storage_rules& unit, const storage_step& rule, level_set& levels) {
  add_moves(unit, rule, levels, [](level_range to, const store_move& way, double slack_kwh) {
    auto range = part_within(to, way.ends_kwh, 2 * slack_kwh);
    if (range)
      range = {range->least - way.adds_kwh.most, range->most - way.adds_kwh.least};
    return range;
  });
  scale(levels, 1 / unit.keep());
}

void clip(level_set& levels, level_range kept, double slack_kwh) {
  std::size_t count = 0;
  for (const auto range : levels)
    if (const auto part = part_within(range, kept, slack_kwh))
      levels[count++] = *part;
  levels.resize(count);
}

void shift(level_set& levels, double kwh) {
  for (auto& range : levels)
    range = {range.least + kwh, range.most + kwh};
}

storage_timetable::storage_timetable(const storage_rules& unit, storage_steps all)
    : steps_(std::move(all.steps)), limits_(std::move(all.limits)), wanted_kwh_(steps_.size()),
      ends_(steps_.size() + 2), alike_steps_(count_alike(steps_)),
      switches_(!is_convex(unit, steps_)) {
  viable_.reserve(steps_.size() + 1);
  level_set levels{{-any_level, any_level}};
  const auto record = [&](std::size_t step, level_range kept) {
    clip(levels, kept, 2 * level_error * unit.slack_kwh());
    if (levels.empty()) // Only rounding can do that.
      levels = {kept};
    viable_.insert(viable_.end(), levels.begin(), levels.end());
    ends_[step] = viable_.size();
  };
  double lasting = 1;
  for (auto step = steps_.size(); step-- > 0;) {
    const auto& rule = steps_[step];
    record(step + 1, {rule.floor_kwh, rule.ceiling_kwh});
    const bool leaves = step + 1 == steps_.size() || rule.final_kwh != no_target ||
                        !steps_[step + 1].is_plugged || steps_[step + 1].used_kwh > 0;
    wanted_kwh_[step] =
        leaves ? levels.front().least : std::min(wanted_kwh_[step + 1], limits_kwh(step).most);
    lasting *= unit.keep();
    trips_kwh_ += lasting * rule.used_kwh;
    step_backwards(unit, rule, levels);
    shift(levels, rule.used_kwh);
  }
  record(0, {unit.first_kwh(), unit.first_kwh()});
}

storage_steps storage_timetable::last(std::size_t count) const {
  const auto from_end = static_cast<std::ptrdiff_t>(count);
  return {{steps_.end() - from_end, steps_.end()},
          {limits_.end() - (limits_.empty() ? 0 : from_end), limits_.end()}};
}

double storage_timetable::limit(const storage_rules& unit, std::size_t step, double energy_kwh,
                                double power_kw) const {
  if (power_kw == 0 && viable(step + 1).back().holds(energy_kwh, 0))
    return 0;
  const auto& rule = rule_of(step);
  const double slack_kwh = level_error * unit.slack_kwh();
  // By how much a power misses the viable levels comes first, and then its distance.
  std::pair best{any_level, any_level};
  double best_kw = 0;
  const auto consider = [&](level_range to, double least_kw, double most_kw) {
    const double near_kw = std::max(std::min(power_kw, unit.power_for(to.least - energy_kwh)),
                                    unit.power_for(to.most - energy_kwh));
    const double kw = std::clamp(near_kw, least_kw, most_kw);
    const double level_kwh = energy_kwh + unit.inflow_kwh(kw);
    const std::pair rating{std::max({to.least - level_kwh, level_kwh - to.most, 4 * slack_kwh}),
                           std::abs(kw - power_kw)};
    if (rating < best) {
      best = rating;
      best_kw = kw;
    }
  };
  for (const auto to : viable(step + 1)) {
    consider(to, 0, 0);
    if (rule.charge_kw > 0 && energy_kwh < unit.most_kwh)
      consider({to.least, std::min(to.most, unit.most_kwh)}, -rule.charge_kw,
               0.0 - unit.min_charge_kw);
    if (rule.discharge_kw > 0 && energy_kwh > unit.least_kwh)
      consider({std::max(to.least, unit.least_kwh), to.most}, 0, rule.discharge_kw);
  }
  return std::abs(unit.inflow_kwh(best_kw)) < 1e-3 * unit.slack_kwh() ? 0 : best_kw;
}

} // namespace cohort::core
