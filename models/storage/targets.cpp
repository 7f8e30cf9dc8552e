#include "models/storage/targets.hpp"

#include <fmt/format.h>

#include <utility>

namespace cohort::core {
namespace {

/// A target that is missed by less than this share of the slack is reached, as `check` will agree.
constexpr double reached_within = 0.9;

/// A store that can discharge may lack more than it has to charge. Its need is at least this share
/// of its target.
constexpr double least_need_share = 0.1;

shortfall short_of_final(const storage_rules& unit, std::size_t t, double wanted_kwh,
                         double reached_kwh, double most_kwh) {
  const double lacks_kwh = wanted_kwh - reached_kwh;
  const bool is_too_fine = unit.min_charge_kw > 0 && wanted_kwh <= most_kwh &&
                           reached_kwh + unit.inflow_kwh(-unit.min_charge_kw) > most_kwh;
  if (unit.is_session)
    return {{"energy_kwh", t,
             fmt::format("{} it can draw {:.6g} kWh, but must draw {:.6g}",
                         is_too_fine ? "with min_charge_kw" : "during its stay", reached_kwh,
                         wanted_kwh)},
            lacks_kwh};
  const bool is_capped = most_kwh < unit.capacity_kwh && reached_kwh >= most_kwh;
  return {{"final_soc", t,
           fmt::format("charging {} reaches {:.4g} kWh, but the store must end with {:.4g}",
                       is_too_fine ? "with at least min_charge_kw"
                       : is_capped ? "up to max_soc"
                                   : "at full power",
                       reached_kwh, wanted_kwh)},
          lacks_kwh};
}

/// Follows the levels that a store can reach, lowers the rules that are beyond them, and sets each
/// step's floor and ceiling.
class step_fitter {
public:
  step_fitter(const storage_rules& unit, storage_steps& all)
      : unit_(unit), all_(all), outer_{unit.first_kwh(), unit.first_kwh()}, levels_{outer_} {}

  std::vector<shortfall> fit() && {
    for (std::size_t i = 0; i < all_.steps.size(); ++i) {
      auto& rule = all_.steps[i];
      if (rule.used_kwh > 0)
        take_trip(i);
      step_forwards(unit_, rule, levels_);
      outer_ = {outer_.least * unit_.keep(), outer_.most * unit_.keep()};
      if (rule.discharge_kw > 0)
        outer_.least = std::min(outer_.least, unit_.least_kwh);
      if (rule.charge_kw > 0)
        outer_.most = std::max(outer_.most, unit_.most_kwh);
      if (!all_.limits.empty())
        keep_limits(unit_.arrive + i, all_.limits[i]);
      if (rule.final_kwh != no_target && !reaches(rule.final_kwh)) {
        const double most_kwh = all_.limits.empty() ? unit_.most_kwh : all_.limits[i].most;
        missed_.push_back(short_of_final(unit_, unit_.arrive + i, rule.final_kwh, outer_.least,
                                         std::min(most_kwh, unit_.most_kwh)));
        rule.final_kwh = outer_.least;
      }
      rule.floor_kwh = outer_.least;
      rule.ceiling_kwh = outer_.most;
    }
    return std::move(missed_);
  }

private:
  /// Keeps the levels that reach a target, or else the highest. Returns whether there are any.
  bool reaches(double wanted_kwh) {
    const double due_kwh = std::min(wanted_kwh, levels_.back().most);
    clip(levels_, {due_kwh, levels_.back().most}, 0);
    outer_ = {std::max(outer_.least, due_kwh), std::max(outer_.most, due_kwh)};
    return wanted_kwh - due_kwh <= reached_within * unit_.slack_kwh();
  }

  /// The same for a level that is not to be passed.
  bool stays_below(double wanted_kwh) {
    const double due_kwh = std::max(wanted_kwh, levels_.front().least);
    clip(levels_, {levels_.front().least, due_kwh}, 0);
    outer_ = {std::min(outer_.least, due_kwh), std::min(outer_.most, due_kwh)};
    return due_kwh - wanted_kwh <= reached_within * unit_.slack_kwh();
  }

  void take_trip(std::size_t i) {
    auto& rule = all_.steps[i];
    if (const double needed_kwh = rule.used_kwh + rule.arrival_kwh; !reaches(needed_kwh)) {
      missed_.push_back(
          {{"used_kwh", unit_.arrive + i,
            fmt::format("it can leave with {:.4g} kWh, but needs {:.4g} for the trip{}",
                        outer_.least, needed_kwh, rule.arrival_kwh > 0 ? " and min_soc" : "")},
           needed_kwh - outer_.least});
      rule.used_kwh = std::clamp(outer_.least, 0.0, rule.used_kwh); // It arrives empty at worst.
      rule.arrival_kwh = outer_.least - rule.used_kwh;
    }
    if (i > 0)
      all_.steps[i - 1].floor_kwh = outer_.least;
    shift(levels_, -rule.used_kwh);
    outer_ = {outer_.least - rule.used_kwh, outer_.most - rule.used_kwh};
  }

  void keep_limits(std::size_t t, level_range& limits) {
    if (!stays_below(limits.most))
      give_way("max_soc", t, limits.most, levels_.front().least);
    if (!reaches(limits.least))
      give_way("min_soc", t, limits.least, levels_.back().most);
  }

  /// Of a limit that is missed in many intervals, only the worst is reported.
  void give_way(const std::string& key, std::size_t t, double& limit_kwh, double reached_kwh) {
    const bool is_low = reached_kwh < limit_kwh;
    shortfall own{{key, t,
                   fmt::format("the store can hold {} than {:.4g} kWh, but {} asks for {:.4g}",
                               is_low ? "no more" : "no less", reached_kwh, key, limit_kwh)},
                  std::abs(limit_kwh - reached_kwh)};
    limit_kwh = reached_kwh;
    const auto known =
        std::ranges::find_if(missed_, [&](const auto& each) { return each.missed.rule == key; });
    if (known == missed_.end())
      missed_.push_back(std::move(own));
    else if (own.lacks_kwh > known->lacks_kwh + unit_.slack_kwh())
      *known = std::move(own);
  }

  const storage_rules& unit_;
  storage_steps& all_;
  level_range outer_; ///< No level lies outside it, whatever the store's power.
  level_set levels_;
  std::vector<shortfall> missed_;
};

/// Whatever a meter says, a store is at most full and at least empty. A session knows no store.
double possible_kwh(const storage_rules& unit, double level_kwh) {
  if (level_kwh < -unit.slack_kwh())
    return 0;
  return unit.is_session || level_kwh <= unit.capacity_kwh + unit.slack_kwh() ? level_kwh
                                                                              : unit.capacity_kwh;
}

/// The level after an interval with any power. That does not reach a car that is away.
double metered_kwh(const storage_rules& unit, const storage_step& rule, double level_kwh,
                   double power_kw) {
  if (!rule.is_plugged)
    return level_kwh * unit.keep();
  return possible_kwh(unit, possible_kwh(unit, level_kwh - rule.used_kwh) * unit.keep() +
                                unit.inflow_kwh(power_kw));
}

} // namespace

std::vector<shortfall> fit_targets(storage_rules& unit, storage_steps all) {
  auto& steps = all.steps;
  unit.timetable = nullptr;
  if (unit.arrive == unit.depart)
    unit.charge_kw = unit.discharge_kw = unit.min_charge_kw = 0;
  const bool is_outside = unit.start_kwh < unit.least_kwh - unit.slack_kwh() / 2 ||
                          unit.start_kwh > unit.most_kwh + unit.slack_kwh() / 2;
  if (steps.empty() && (unit.min_charge_kw > 0 || (is_outside && unit.discharge_kw > 0)))
    for (auto t = unit.arrive; t < unit.depart; ++t)
      steps.push_back(unit.step(t));
  if (!steps.empty()) {
    steps.back().final_kwh = unit.final_kwh;
    for (auto& rule : steps)
      rule.charge_kw = rule.charge_kw < unit.min_charge_kw ? 0 : rule.charge_kw;
    auto missed = step_fitter(unit, all).fit();
    unit.final_kwh = steps.back().final_kwh;
    unit.timetable = std::make_shared<const storage_timetable>(unit, std::move(all));
    return missed;
  }
  const double reached_kwh = std::min(unit.first_kwh() + unit.chargeable_kwh(0), unit.top_kwh());
  if (unit.final_kwh - reached_kwh <= reached_within * unit.slack_kwh())
    return {};
  const auto last = std::max<std::size_t>(unit.depart, 1) - 1;
  return {short_of_final(unit, last, std::exchange(unit.final_kwh, reached_kwh), reached_kwh,
                         unit.most_kwh)};
}

std::vector<store_target> targets_of(const storage_rules& unit,
                                     std::span<const double> natural_kw) {
  std::vector<store_target> targets;
  double charged_kwh = 0;
  for (auto t = unit.arrive; t < unit.depart; ++t) {
    charged_kwh += unit.inflow_kwh(natural_kw[t]);
    const double level_kwh = unit.step(t).final_kwh;
    const double need_kwh =
        std::max(charged_kwh, unit.discharge_kw > 0 ? least_need_share * level_kwh : 0);
    if (level_kwh > 0 && need_kwh > 0)
      targets.push_back({t, level_kwh, need_kwh, unit.inflow_kwh(-1)});
  }
  return targets;
}

std::vector<store_stay> stays_of(const storage_rules& unit) {
  std::vector<store_stay> stays;
  if (unit.priority == store_priority)
    return stays;
  if (!unit.timetable)
    stays.push_back({unit.arrive, unit.depart, unit.final_kwh});
  bool has_left = true;
  for (auto t = unit.arrive; unit.timetable && t < unit.depart; ++t) {
    const auto rule = unit.step(t);
    if (rule.is_plugged && (has_left || rule.used_kwh > 0))
      stays.push_back({t});
    if (rule.is_plugged)
      stays.back() = {stays.back().arrive, t + 1, std::max(0.0, rule.final_kwh)};
    has_left = !rule.is_plugged || rule.final_kwh != no_target;
  }
  for (const auto& target : unit.lowered())
    for (auto& visit : stays)
      if ((target.rule == "final_soc" || target.rule == "energy_kwh") &&
          target.interval + 1 == visit.depart)
        visit.wanted_kwh += target.by_kwh;
  return stays;
}

storage_rules rules_with(storage_rules unit, std::span<const store_target> lowered) {
  auto all = unit.timetable ? unit.timetable->last(unit.depart - unit.arrive) : storage_steps{};
  for (const auto& target : lowered)
    (target.interval + 1 == unit.depart ? unit.final_kwh
                                        : all.steps.at(target.interval - unit.arrive).final_kwh) =
        target.level_kwh;
  fit_targets(unit, std::move(all));
  return unit;
}

remaining_rules rules_after(const storage_rules& unit, std::span<const double> past_kw,
                            std::size_t present_from, std::span<const measured_level> levels) {
  const auto now = past_kw.size();
  auto rest = unit;
  if (!unit.lowered().empty()) {
    auto others = *unit.extras;
    others.lowered.clear();
    rest.extras = std::make_shared<const storage_extras>(std::move(others));
  }
  std::optional<violation> waived;
  const auto waive = [&](std::string_view rule, std::size_t t, double lacks_kwh) {
    for (const auto& target : unit.lowered())
      lacks_kwh += target.rule == rule && target.interval == t ? target.by_kwh : 0;
    waived = {std::string(rule), t, fmt::format("it lacks {:.4g} kWh", lacks_kwh)};
  };
  const auto measure = [&](std::size_t t) {
    for (; !levels.empty() && levels.front().interval == t; levels = levels.subspan(1))
      rest.start_kwh = levels.front().kwh;
  };
  for (std::size_t t = 0; t < now; ++t) {
    measure(t);
    const auto rule = unit.step(t);
    if (t >= present_from)
      rest.start_kwh = metered_kwh(unit, rule, rest.start_kwh, past_kw[t]);
    if (rule.final_kwh > 0 && rest.start_kwh < rule.final_kwh - unit.slack_kwh())
      waive(unit.is_session ? "energy_kwh" : "final_soc", t, rule.final_kwh - rest.start_kwh);
  }
  measure(now);
  if (unit.is_session && rest.start_kwh > unit.most_kwh + unit.slack_kwh())
    waived = {"energy_kwh", std::max<std::size_t>(unit.depart, 1) - 1,
              fmt::format("it has drawn {:.4g} kWh too much", rest.start_kwh - unit.most_kwh)};

  rest.intervals -= now;
  rest.arrive -= std::min(now, unit.arrive);
  rest.depart -= std::min(now, unit.depart);
  if (rest.arrive == rest.depart || unit.final_kwh <= 0) // It has no target, or none any more.
    rest.final_kwh = std::min(unit.final_kwh, rest.first_kwh());
  auto left = unit.timetable ? unit.timetable->last(rest.depart - rest.arrive) : storage_steps{};
  if (const auto missed = fit_targets(rest, std::move(left)); !missed.empty()) {
    const auto& [first, lacks_kwh] = missed.front();
    waive(first.rule, now + *first.interval, lacks_kwh);
  }
  return {std::move(rest), std::move(waived)};
}

std::optional<storage_rules> rules_without_trip(const storage_rules& unit, std::size_t interval) {
  while (interval < unit.depart && !unit.step(interval).is_plugged)
    ++interval;
  if (unit.step(interval).used_kwh == 0)
    return std::nullopt;
  auto all = unit.timetable->last(unit.depart - unit.arrive);
  all.steps[interval - unit.arrive].used_kwh = 0;
  auto arrived = unit;
  fit_targets(arrived, std::move(all));
  return arrived;
}

unit_state state_after(const storage_rules& unit, std::span<const double> past_kw,
                       unit_state before) {
  double level_kwh = unit.start_kwh;
  bool has_left = false;
  for (std::size_t t = 0; t < past_kw.size(); ++t) {
    const auto rule = unit.step(t);
    if (rule.is_plugged) {
      before.is_measured = false;
      if (std::exchange(has_left, rule.final_kwh != no_target) && unit.is_session)
        level_kwh = 0;
    }
    level_kwh = metered_kwh(unit, rule, level_kwh, past_kw[t]);
  }
  unit_state now{.is_measured = before.is_measured && !unit.is_session, .load_kw = before.load_kw};
  if (unit.is_session)
    now.drawn_kwh = std::max(level_kwh, 0.0);
  else
    now.soc = unit.capacity_kwh > 0 ? std::clamp(level_kwh / unit.capacity_kwh, 0.0, 1.0) : 0;
  if (unit.min_charge_kw > 0 && !past_kw.empty())
    now.load_kw = std::max(0.0, -past_kw.back());
  return now;
}

std::optional<std::size_t> last_overrun(const storage_rules& unit, std::span<const double> power_kw,
                                        std::size_t now) {
  std::optional<std::size_t> found;
  if (unit.depart <= now) // Nothing that is left depends on its level.
    return found;
  const double spare_kwh = 1000 * unit.slack_kwh();
  double level_kwh = unit.start_kwh;
  for (std::size_t t = 0; t < power_kw.size(); ++t) {
    const auto rule = unit.step(t);
    if (!unit.is_session && (rule.used_kwh > 0 || (!rule.is_plugged && power_kw[t] != 0)))
      break; // From here on, another trip or stay may be the cause.
    level_kwh *= unit.keep();
    if (!rule.is_plugged && t < now)
      continue;
    level_kwh += unit.inflow_kwh(power_kw[t]);
    if (level_kwh < -spare_kwh || level_kwh > unit.capacity_kwh + spare_kwh)
      found = t;
    level_kwh = std::clamp(level_kwh, 0.0, unit.capacity_kwh);
  }
  return found;
}

} // namespace cohort::core
