#include "models/heat/model.hpp"

#include "models/heat/price_answers.hpp"
#include "models/heat/searches.hpp"
#include "models/store/descent.hpp"
#include "models/store/relaxation.hpp"

#include <fmt/format.h>

namespace cohort::core::heat {
namespace {

/// Up to so many intervals, ramps decide more than the worth of energy does.
constexpr std::size_t longest_short_window = 32;

/// A target is far if no load could take more than the rest of its penalty away.
constexpr double far_share = 0.5;

/// The loads of the natural schedule, or else of any that is feasible.
schedule first_feasible(rules& unit, settings& given) {
  auto found = find_feasible(unit, effort::thorough);
  if (!found.load_kw.empty())
    return std::move(found.load_kw);
  if (auto nearest = unit.final_kwh > 0 ? come_closest(unit) : remainder{};
      !nearest.load_kw.empty()) {
    if (const double reached_kwh = nearest.unit.final_kwh; nearest.waived)
      given.give_up({{"final_soc", unit.intervals() - 1,
                      fmt::format("the store can end at {:.3g} kWh, but must hold {:.3g}",
                                  reached_kwh, unit.final_kwh)},
                     unit.final_kwh - reached_kwh});
    unit = std::move(nearest.unit);
    return std::move(nearest.load_kw);
  }
  if (auto nearest =
          given.moved != nullptr && given.moved->state.soc ? give_up_least(unit, 0) : remainder{};
      !nearest.load_kw.empty()) {
    if (nearest.waived)
      given.note({*nearest.waived, std::abs(nearest.unit.start_kwh - unit.start_kwh)});
    unit = std::move(nearest.unit);
    return std::move(nearest.load_kw);
  }
  if (auto proof = prove_infeasible(unit)) {
    proof->cause = "no schedule is feasible: " + proof->cause;
    throw unit_error(*proof);
  }
  const bool ramps_bind = unit.ramp_kw < unit.max_kw - unit.lowest_kw();
  throw unit_error({ramps_bind ? "ramp_kw" : "min_kw", found.reached,
                    "no schedule was found that keeps the store within its limits: the load "
                    "cannot follow the heat demand closely enough"});
}

/// The schedule with its on/off pattern held fixed.
store_track track_of(const rules& unit, const schedule& load_kw) {
  store_track track{.intervals = std::vector<store_track::interval>(load_kw.size()),
                    .capacity_kwh = unit.store_kwh,
                    .keep = unit.keep,
                    .ramp_kw = unit.ramp_kw,
                    .initial_kw = unit.initial_kw};
  double energy_kwh = unit.start_kwh;
  for (std::size_t t = 0; t < load_kw.size(); ++t) {
    const bool on = load_kw[t] > 0;
    energy_kwh = energy_kwh * unit.keep + unit.inflow_kwh(t, load_kw[t]);
    track.intervals[t] = {load_kw[t], on ? unit.lowest_kw() : 0, on ? unit.max_kw : 0,
                          unit.kwh_per_kw(t), energy_kwh};
  }
  track.intervals.back().floor_kwh = unit.final_kwh;
  return track;
}

/// The penalty if only the power band held, and the on/off pattern if one is given. No search can
/// beat it.
double least_penalty(const rules& unit, const aim& goal, std::span<const double> pattern = {}) {
  double sum = 0;
  for (auto t = goal.from; t < goal.to; ++t) {
    const double off = goal.penalty(t, 0);
    const double on = goal.penalty(t, goal.best_between(t, unit.lowest_kw(), unit.max_kw));
    sum += pattern.empty() ? std::min(off, on) : pattern[t] > 0 ? on : off;
  }
  return sum;
}

/// The better of two on/off patterns, each after a descent: the present one, and the best that
/// walks and dynamic programming find. It skips whatever cannot be better.
schedule approach_loads(const rules& unit, const aim& goal, schedule present, effort level) {
  const auto penalty = [&](const schedule& load_kw) {
    return load_kw.empty() ? std::numeric_limits<double>::infinity() : goal.penalty(load_kw);
  };
  // The penalty's floor holds only while no cost can be earned.
  const double floor = goal.cost_per_kw < 0 || !goal.store_costs.empty() ? -HUGE_VAL : 0;
  const double near_enough = floor + least_penalty(unit, goal) + 1e-12 * std::abs(penalty(present));
  const double present_at_best = floor + least_penalty(unit, goal, present);
  const bool promising = present_at_best <= near_enough;
  if (promising)
    present = descend(track_of(unit, present), goal, level);
  if (penalty(present) <= near_enough)
    return present;

  const corridor way{unit};
  schedule fresh;
  schedule walked(unit.intervals());
  for (const auto before : {preparation::none, preparation::empty_store, preparation::fill_store}) {
    if ((before == preparation::none || goal.from > 0) && walk_towards(way, goal, before, walked) &&
        penalty(walked) < penalty(fresh))
      fresh = walked;
    if (penalty(fresh) <= near_enough)
      return fresh;
  }
  // Far from its target, and over many cycles of the store, a unit has to know what energy is
  // worth.
  const bool weighs_energy = level == effort::thorough &&
                             goal.to - goal.from > longest_short_window &&
                             near_enough > far_share * penalty(present);
  auto weighed = weighs_energy ? follow_values(way, goal) : schedule{};
  const bool is_weighed = !weighed.empty();
  if (penalty(weighed) < penalty(fresh))
    fresh = std::move(weighed);
  if (level == effort::thorough && !is_weighed)
    if (auto found = search_pattern(way, goal, searched_levels);
        penalty(found.load_kw) < penalty(fresh))
      fresh = std::move(found.load_kw);
  if (!fresh.empty())
    fresh = descend(track_of(unit, fresh), goal, level);
  if (!promising && present_at_best < penalty(fresh))
    present = descend(track_of(unit, present), goal, level);
  return penalty(fresh) < penalty(present) ? fresh : present;
}

/// Each interval's heat earns the final value, as far as it lasts until the end.
std::vector<aim::store_cost> store_costs_of(const rules& unit, double per_kwh) {
  std::vector<aim::store_cost> costs(per_kwh != 0 ? unit.intervals() : 0);
  for (auto t = costs.size(); t-- > 0; per_kwh *= unit.keep)
    costs[t] = {.per_load_kw = -per_kwh * unit.kwh_per_kw(t),
                .of_running = -per_kwh * unit.heat_offset_kw * unit.step_hours};
  return costs;
}

/// It may blend resting, its least and its most load within an interval.
double most_earned_blended(const rules& unit, std::span<const double> multipliers, double per_kwh) {
  store_relaxation store{unit.start_kwh, unit.store_kwh, unit.keep};
  for (std::size_t t = 0; t < multipliers.size(); ++t) {
    const auto running = [&](double load_kw) {
      const double heat_kwh = unit.kwh_per_kw(t) * load_kw + unit.heat_offset_kw * unit.step_hours;
      return outcome{heat_kwh - unit.drawn_kwh(t), unit.sign * multipliers[t] * load_kw};
    };
    store.step({outcome{-unit.drawn_kwh(t), 0}, running(unit.min_kw), running(unit.max_kw)});
  }
  return store.most_earned(unit.final_kwh, per_kwh);
}

class model final : public store_model {
public:
  model(rules unit, energy_cost cost, schedule natural_load_kw)
      : unit_(std::move(unit)), cost_(cost), natural_(std::move(natural_load_kw)) {
    apply_sign(natural_, unit_.sign);
  }

  std::optional<violation> check(std::span<const double> power_kw) const override {
    return unit_.check(power_kw);
  }

  const schedule& natural() const override { return natural_; }

  double cost_eur(std::span<const double> power_kw) const override {
    const double own_eur = cost_.of(power_kw);
    return unit_.final_eur_kwh == 0 ? own_eur
                                    : own_eur - unit_.final_eur_kwh * gained_kwh(power_kw);
  }

  double kept_share() const override { return unit_.keep; }

  continuation after_measuring(std::span<const double> past_kw, std::size_t present_from,
                               std::span<const measured_level> levels) const override {
    auto rest = carry_on(unit_, natural_, past_kw, present_from, levels);
    return {std::make_shared<model>(std::move(rest.unit), cost_.after(past_kw),
                                    std::move(rest.load_kw)),
            std::move(rest.waived)};
  }

  unit_state state_after(std::span<const double> past_kw, unit_state /*before*/) const override {
    const auto now = heat::state_after(unit_, past_kw, 0);
    return {.soc = unit_.store_kwh > 0 ? std::clamp(now.energy_kwh / unit_.store_kwh, 0.0, 1.0) : 0,
            .load_kw = now.load_kw,
            .locked = now.locked};
  }

  sampler samples(random_stream random) const override {
    return [this, random, way = corridor{unit_}](std::size_t k, std::span<double> power_kw) {
      draw_samples(way, random, k, natural_, power_kw);
    };
  }

  schedule approach(const target& wanted, const schedule& start, effort level) const override {
    aim goal{wanted, start, unit_.sign, cost_.eur_per_kw};
    goal.store_costs = store_costs_of(unit_, wanted.cost_weight * unit_.final_eur_kwh);
    auto load_kw = start;
    apply_sign(load_kw, unit_.sign);
    load_kw = approach_loads(unit_, goal, std::move(load_kw), level);
    apply_sign(load_kw, unit_.sign);
    return load_kw;
  }

  model_traits traits() const override {
    const bool answers = can_answer_prices(unit_);
    const double stored_eur =
        unit_.final_eur_kwh == 0 ? 0 : std::abs(unit_.final_eur_kwh) * mean_kwh_per_kw();
    return {.response = answers && unit_.max_kw > unit_.min_kw ? price_response::switched
                                                               : price_response::none,
            .can_relax = answers && unit_.heat_offset_kw >= 0,
            .cost_per_kw = std::abs(cost_.eur_per_kw) + stored_eur};
  }

  void answer_prices(const price_question& asked, double& hint, price_sums& sums,
                     schedule* power_kw) const override {
    auto& chain = solve_at_prices(unit_, asked, cost_.eur_per_kw, hint, sums);
    if (power_kw != nullptr)
      chain.write(unit_.sign, *power_kw = schedule(unit_.intervals()));
  }

  double most_profit(std::span<const double> prices, double cost_scale,
                     effort level) const override {
    std::vector net(prices.begin(), prices.end());
    for (double& price : net)
      price -= unit_.sign * cost_scale * cost_.eur_per_kw;
    const double per_kwh = cost_scale * unit_.final_eur_kwh;
    double most = most_earned_blended(unit_, net, per_kwh);
    if (level == effort::thorough) {
      while (per_kwh == 0 && !net.empty() && net.back() == 0)
        net.pop_back();
      most =
          std::min(most, most_earned_by_modes(unit_, net, cost_scale * cost_.start_eur, per_kwh));
    }
    return most - per_kwh * unit_.start_kwh;
  }

  std::vector<schedule> follow(const tariff_question& asked) const override {
    return cheap_schedules(unit_, cost_, asked);
  }

  std::size_t starts(std::span<const double> power_kw) const override {
    return cost_.starts(power_kw);
  }

  std::optional<power_limits> limits() const override {
    const double full_kw = unit_.sign * unit_.max_kw;
    return power_limits{schedule(natural_.size(), std::min(0.0, full_kw)),
                        schedule(natural_.size(), std::max(0.0, full_kw))};
  }

  std::vector<store_target> targets() const override {
    const double kwh_per_kw = mean_kwh_per_kw();
    if (unit_.final_kwh <= 0 || kwh_per_kw <= 0)
      return {};
    return {{unit_.intervals() - 1, unit_.final_kwh, unit_.final_kwh, kwh_per_kw}};
  }

  std::shared_ptr<const unit_model>
  with_targets(std::span<const store_target> lowered) const override {
    auto other = std::make_shared<model>(*this);
    for (const auto& target : lowered)
      other->unit_.final_kwh = target.level_kwh;
    return other;
  }

  store_refill refill(std::span<const double> power_kw) const override {
    if (unit_.final_eur_kwh != 0) // Its cost counts the last level already.
      return {};
    const double kwh_per_kw = mean_kwh_per_kw();
    const double load_kw = kwh_per_kw > 0 ? -gained_kwh(power_kw) / kwh_per_kw : 0;
    return {-unit_.sign * load_kw * unit_.step_hours, cost_.eur_per_kw * load_kw};
  }

  std::optional<store_levels> store(std::span<const double> power_kw) const override {
    store_levels levels{{unit_.start_kwh}, unit_.store_kwh, unit_.final_kwh};
    for (std::size_t t = 0; t < power_kw.size(); ++t)
      levels.level_kwh.push_back(levels.level_kwh.back() * unit_.keep +
                                 unit_.inflow_kwh(t, unit_.sign * power_kw[t]));
    return levels;
  }

private:
  double gained_kwh(std::span<const double> power_kw) const {
    double level_kwh = unit_.start_kwh;
    for (std::size_t t = 0; t < power_kw.size(); ++t)
      level_kwh = level_kwh * unit_.keep + unit_.inflow_kwh(t, unit_.sign * power_kw[t]);
    return level_kwh - unit_.start_kwh;
  }

  double mean_kwh_per_kw() const {
    double mean = 0;
    for (std::size_t t = 0; t < natural_.size(); ++t)
      mean += unit_.kwh_per_kw(t) / static_cast<double>(natural_.size());
    return mean;
  }

  rules unit_;
  energy_cost cost_;
  schedule natural_;
};

} // namespace

std::shared_ptr<const unit_model> make_model(rules unit, energy_cost cost, settings& given) {
  auto load_kw = first_feasible(unit, given);
  return std::make_shared<model>(std::move(unit), cost, std::move(load_kw));
}

} // namespace cohort::core::heat
