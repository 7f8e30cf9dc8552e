#include "models/heat/searches.hpp"

#include "models/heat/load_tariff.hpp"

#include <array>
#include <type_traits>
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

/// At a tariff the best load often lies at a hinge, and neither at a limit nor on a grid.
template <class Goal>
constexpr bool has_hinges = std::is_same_v<Goal, load_tariff>;

template <class Goal>
class value_table {
public:
  value_table(const corridor& way, const Goal& goal)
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

  const Goal& goal() const { return goal_; }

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
      const double hinge_kw = has_hinges<Goal> ? goal_.best_between(t, band.least, band.most) : 0;
      for (std::size_t k = 0; k < grid; ++k) {
        const double base_kwh = idle_kwh(k) + unit_.heat_offset_kw * unit_.step_hours;
        if (!reaches(next, base_kwh + rate * band.least, base_kwh + rate * band.most))
          continue;
        for (const double level_kwh : {next.levels.least, next.levels.most}) {
          const double load_kw = band.nearest((level_kwh - base_kwh) * per_rate);
          own.penalty[k] = std::min(own.penalty[k],
                                    goal_.penalty(t, load_kw) + next.at(base_kwh + rate * load_kw));
        }
        if (const double level_kwh = base_kwh + rate * hinge_kw;
            hinge_kw > band.least && reaches(next, level_kwh, level_kwh))
          own.penalty[k] =
              std::min(own.penalty[k], goal_.penalty(t, hinge_kw) + next.at(level_kwh));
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
  const Goal& goal_;
  double slack_kwh_;
  std::vector<value_curve> curves_;
};

/// One interval of a walk, with the loads that it has not tried yet.
struct junction {
  state now;
  std::array<std::pair<double, double>, 7> loads{}; ///< Each after its value.
  std::size_t left = 0;

  template <class Goal>
  void list_loads(const corridor& way, const value_table<Goal>& values, std::size_t t) {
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
    if (has_hinges<Goal> && may.load_kw.least < may.load_kw.most)
      if (const double hinge_kw =
              values.goal().best_between(t, may.load_kw.least, may.load_kw.most);
          hinge_kw > may.load_kw.least)
        add(hinge_kw);
  }

  double take_best() {
    const auto best = std::ranges::min_element(std::span{loads}.first(left));
    return std::exchange(*best, loads[--left]).second;
  }
};

} // namespace

template <class Goal>
schedule follow_values(const corridor& way, const Goal& goal) {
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

template schedule follow_values(const corridor&, const aim&);

std::vector<schedule> cheap_schedules(const rules& unit, const energy_cost& cost,
                                      const tariff_question& asked) {
  const corridor way{unit};
  const load_tariff goal{asked.rates, unit.sign, asked.cost_scale * cost.eur_per_kw};
  std::vector<schedule> found{follow_values(way, goal)};
  if (found.front().empty() || unit.ramp_kw < unit.max_kw - unit.lowest_kw())
    found.push_back(search_pattern(way, goal, searched_levels).load_kw);
  std::erase(found, schedule{});
  for (auto& load_kw : found)
    apply_sign(load_kw, unit.sign);
  return found;
}

} // namespace cohort::core::heat
