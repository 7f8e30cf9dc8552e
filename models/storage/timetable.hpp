#pragma once

#include <cstdint>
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

  bool operator==(const storage_step&) const = default;
};

struct level_range {
  double least = 0;
  double most = 0;

  bool holds(double kwh, double slack_kwh) const {
    return kwh >= least - slack_kwh && kwh <= most + slack_kwh;
  }
};

inline constexpr level_range all_levels{no_target, -no_target};

/// A store's rules from its first arrival to its last departure.
struct storage_steps {
  std::vector<storage_step> steps{};
  /// Empty, or the levels that each step has to end between, whatever the store does.
  std::vector<level_range> limits{};
};

/// Levels of a store, as ranges that ascend and lie apart. A least power leaves holes between them.
using level_set = std::vector<level_range>;

/// Replaces the levels before an interval, and after its trip, with those that can follow, or the
/// other way round.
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
  storage_timetable(const storage_rules& unit, storage_steps all);

  std::span<const storage_step> steps() const { return steps_; }
  std::span<const level_range> limits() const { return limits_; }
  bool switches() const { return switches_; }

  /// So many steps from the first have the same rules, and no trip.
  std::size_t alike_steps() const { return alike_steps_; }

  /// One step's rules. The first stands for all that are alike, which saves reading them.
  const storage_step& rule_of(std::size_t step) const {
    return steps_[step < alike_steps_ ? 0 : step];
  }

  /// A copy of the rules of the last steps.
  storage_steps last(std::size_t count) const;

  /// What all trips take from the level after the last step.
  double trips_kwh() const { return trips_kwh_; }

  // As those of storage_rules, but steps count from the first arrival.
  level_range limits_kwh(std::size_t step) const {
    return limits_.empty() ? all_levels : limits_[step];
  }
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
  std::vector<level_range> limits_;
  std::vector<double> wanted_kwh_;
  std::vector<level_range> viable_; ///< Those after the last step come first.
  std::vector<std::size_t> ends_;
  double trips_kwh_ = 0;
  std::uint32_t alike_steps_ = 0;
  bool switches_ = false;
};

} // namespace cohort::core
