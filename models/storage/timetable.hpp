#pragma once

#include <limits>
#include <span>
#include <vector>

namespace cohort::core {

struct storage_rules;

inline constexpr double no_target = std::numeric_limits<double>::lowest();

/// The rules of a store in one interval.
struct storage_step {
  bool is_plugged = false;
  double charge_kw = 0;
  double discharge_kw = 0;
  double used_kwh = 0;          ///< A trip takes this from the store before the interval,
  double arrival_kwh = 0;       ///< and must leave this.
  double final_kwh = no_target; ///< The least that the store holds after the interval.
  /// No feasible schedule ends the interval outside these two. They follow from the other rules,
  /// and are all that a store has to keep unless it switches.
  double floor_kwh = 0;
  double ceiling_kwh = 0;
};

struct level_range {
  double least = 0;
  double most = 0;
};

/// Levels of a store, as ranges that ascend and lie apart. A least power leaves holes between them.
using level_set = std::vector<level_range>;

/// Replaces the levels before an interval with those that can follow, or the other way round.
void step_forwards(const storage_rules& unit, const storage_step& rule, level_set& levels);
void step_backwards(const storage_rules& unit, const storage_step& rule, level_set& levels);

/// Keeps the levels within a range. One that misses it by no more than `slack_kwh` is kept too.
void clip(level_set& levels, level_range kept, double slack_kwh);
void shift(level_set& levels, double kwh);

/// A store's rules for each interval from its first arrival to its last departure, and the levels
/// from which it can keep them to the end. A walk within those meets no dead end.
class storage_timetable {
public:
  /// The steps must be feasible, and have their floors and ceilings.
  storage_timetable(const storage_rules& unit, std::vector<storage_step> steps);

  std::span<const storage_step> steps() const { return steps_; }
  bool switches() const { return switches_; }

  // As those of storage_rules, but steps count from the first arrival.
  double wanted_kwh(std::size_t step) const { return wanted_kwh_[step]; }
  level_range viable_kwh(std::size_t step) const {
    return {viable(step).front().least, viable(step).back().most};
  }
  double limit(const storage_rules& unit, std::size_t step, double energy_kwh,
               double power_kw) const;

private:
  std::span<const level_range> viable(std::size_t step) const {
    return {viable_.data() + ends_[step + 1], viable_.data() + ends_[step]};
  }

  std::vector<storage_step> steps_;
  std::vector<double> wanted_kwh_;
  std::vector<level_range> viable_; ///< Those after the last step come first.
  std::vector<std::size_t> ends_;
  bool switches_ = false;
};

} // namespace cohort::core
