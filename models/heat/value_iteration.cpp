#include "models/heat/searches.hpp"

#include <array>
#include <utility>

namespace cohort::core::heat {
namespace {

/// Values are nearly linear in the level, so a coarse grid does.
constexpr std::size_t grid = 12;

constexpr std::size_t most_steps_an_interval = 30;
constexpr double dead_end = 1e150;

/// The least penalty from one interval and mode on, over the levels that the corridor allows.
struct value_curve {
  range levels;
  double per_kwh = 0;
  std::array<double, grid + 1> penalty{}; ///< The last entry repeats the one before.

  double at(double kwh) const {
    const double place = std::clamp((kwh - levels.least) * per_kwh, 0.0, grid - 1.0);
    const auto below = static_cast<int>(place);
    return penalty[below] + (place - below) * (penalty[below + 1] - penalty[below]);
  }
};

class value_table {
public:
  value_table(const corridor& way, const aim& goal)
      : unit_(way.unit()), goal_(goal), slack_kwh_(way.slack_kwh()),
        curves_((goal.to + 1) * unit_.modes()) {
    for (auto t = goal.to + 1; t-- > 0;)
      for (const bool on : {true, false})
        for (std::size_t locked = 0; locked < (on ? unit_.min_on : unit_.min_off); ++locked) {
          auto& own = curves_[t * unit_.modes() + unit_.mode(on, locked)];
          own.levels = way.levels(t, unit_.mode(on, locked));
          if (t < goal.to && !own.levels.empty())
            fill(own, t, {0, on ? unit_.max_kw : 0, locked});
        }
  }

  /// The penalty of a load in interval t, and of all that follows.
  double after(std::size_t t, const state& now, double load_kw) const {
    const auto next = unit_.after(t, now, load_kw);
    return goal_.penalty(t, load_kw) + curve(t + 1, next.on(), next.locked).at(next.energy_kwh);
  }

private:
  const value_curve& curve(std::size_t t, bool on, std::size_t locked) const {
    return curves_[t * unit_.modes() + unit_.mode(on, locked)];
  }

  void fill(value_curve& own, std::size_t t, const state& mode) const {
    const double step_kwh = (own.levels.most - own.levels.least) / (grid - 1);
    own.per_kwh = step_kwh > 0 ? 1 / step_kwh : 0;
    own.penalty.fill(dead_end);
    const double first_kwh = own.levels.least * unit_.keep - unit_.drawn_kwh(t);
    const auto idle_kwh = [&](std::size_t k) {
      return first_kwh + static_cast<double>(k) * step_kwh * unit_.keep;
    };
    const auto reaches = [&](const value_curve& next, double least_kwh, double most_kwh) {
      return most_kwh >= next.levels.least - slack_kwh_ &&
             least_kwh <= next.levels.most + slack_kwh_;
    };
    if (!mode.on() || mode.locked == 0) {
      const auto& next = curve(t + 1, false, unit_.lock_after(mode, false));
      const double penalty = goal_.penalty(t, 0);
      for (std::size_t k = 0; k < grid; ++k)
        if (reaches(next, idle_kwh(k), idle_kwh(k)))
          own.penalty[k] = penalty + next.at(idle_kwh(k));
    }
    if (mode.on() || mode.locked == 0) {
      const auto& next = curve(t + 1, true, unit_.lock_after(mode, true));
      const double rate = unit_.kwh_per_kw(t);
      const double per_rate = 1 / rate;
      const range band{unit_.lowest_kw(), unit_.max_kw};
      for (std::size_t k = 0; k < grid; ++k) {
        const double base_kwh = idle_kwh(k) + unit_.heat_offset_kw * unit_.step_hours;
        if (!reaches(next, base_kwh + rate * band.least, base_kwh + rate * band.most))
          continue;
        for (const double level_kwh : {next.levels.least, next.levels.most}) {
          const double load_kw = band.nearest((level_kwh - base_kwh) * per_rate);
          own.penalty[k] = std::min(own.penalty[k],
                                    goal_.penalty(t, load_kw) + next.at(base_kwh + rate * load_kw));
        }
      }
    }
    // The corridor closes holes between levels, and a point in one gets its neighbour's value.
    for (std::size_t k = 1; k < grid; ++k)
      own.penalty[k] = own.penalty[k] < dead_end ? own.penalty[k] : own.penalty[k - 1];
    for (auto k = grid - 1; k-- > 0;)
      own.penalty[k] = own.penalty[k] < dead_end ? own.penalty[k] : own.penalty[k + 1];
    own.penalty[grid] = own.penalty[grid - 1];
  }

  const rules& unit_;
  const aim& goal_;
  double slack_kwh_;
  std::vector<value_curve> curves_;
};

/// One interval of a walk, with the loads that it has not tried yet.
struct junction {
  state now;
  std::array<std::pair<double, double>, 6> loads{}; ///< Each after its value.
  std::size_t left = 0;

  void list_loads(const corridor& way, const value_table& values, std::size_t t) {
    const auto may = way.moves_from(t, now);
    const auto add = [&](double load_kw) {
      loads[left++] = {values.after(t, now, load_kw), load_kw};
    };
    left = 0;
    if (may.may_rest)
      add(0);
    if (!may.load_kw.empty())
      add(may.load_kw.most);
    if (may.load_kw.least < may.load_kw.most)
      for (const double part : {0.75, 0.5, 0.25, 0.0})
        add(std::lerp(may.load_kw.least, may.load_kw.most, part));
  }

  double take_best() {
    const auto best = std::ranges::min_element(std::span{loads}.first(left));
    return std::exchange(*best, loads[--left]).second;
  }
};

} // namespace

schedule follow_values(const corridor& way, const aim& goal) {
  const auto& unit = way.unit();
  const value_table values(way, goal);
  schedule load_kw(unit.intervals());
  std::vector<junction> walk(goal.to, {unit.start()});
  walk.front().list_loads(way, values, 0);
  // A ramp leads into a dead end only within a minimum time, so going back is short.
  std::size_t t = 0;
  for (auto steps = most_steps_an_interval * goal.to; steps > 0; --steps) {
    if (walk[t].left == 0) {
      if (t-- == 0)
        break;
      continue;
    }
    const auto next = unit.after(t, walk[t].now, load_kw[t] = walk[t].take_best());
    if (t + 1 < goal.to) {
      walk[++t].now = next;
      walk[t].list_loads(way, values, t);
    } else if (walk_naturally(way, goal.to, next, load_kw)) {
      return load_kw;
    }
  }
  return {};
}

} // namespace cohort::core::heat
