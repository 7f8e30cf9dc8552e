#include "models/storage/answers.hpp"

#include "models/storage/searches.hpp"
#include "models/storage/targets.hpp"

#include <algorithm>
#include <mutex>

namespace cohort::core {
namespace {

/// Each interval's energy earns the final value, as far as it lasts until the end.
std::vector<aim::store_cost> store_costs_of(const storage_rules& unit, storage_cost cost) {
  const bool has_any = cost.wear_per_kw != 0 || cost.final_per_kwh != 0;
  std::vector<aim::store_cost> costs(has_any ? unit.intervals : 0);
  for (auto t = costs.size(); t-- > 0; cost.final_per_kwh *= unit.keep())
    costs[t] = {.per_load_kw = -cost.final_per_kwh * unit.inflow_kwh(-1),
                .per_negative_kw = cost.wear_per_kw - cost.final_per_kwh * unit.inflow_kwh(1)};
  return costs;
}

class storage final : public store_model {
public:
  storage(storage_rules unit, energy_cost cost) : cost_(cost), unit_(std::move(unit)) {}

  std::optional<violation> check(std::span<const double> power_kw) const override {
    return unit_.check(power_kw);
  }

  const schedule& natural() const override {
    std::call_once(has_natural_, [this] { natural_ = make_natural(); });
    return natural_;
  }

  /// It charges what a stay asks for at once, and rests otherwise.
  schedule make_natural() const override {
    schedule power_kw(unit_.intervals);
    double energy_kwh = unit_.first_kwh();
    for (auto t = unit_.arrive; t < unit_.depart; ++t) {
      if (unit_.timetable)
        energy_kwh = unit_.rested_kwh(unit_.step(t), energy_kwh);
      const double missing_kwh = unit_.wanted_kwh(t) - energy_kwh;
      const double kw = unit_.power_for(std::max(0.0, missing_kwh));
      power_kw[t] = unit_.limit(
          t, energy_kwh,
          missing_kwh > unit_.slack_kwh() ? std::min(kw, 0.0 - unit_.min_charge_kw) : kw);
      if (power_kw[t] == 0 && !unit_.timetable)
        break;
      energy_kwh += unit_.inflow_kwh(power_kw[t]);
    }
    return power_kw;
  }

  double cost_eur(std::span<const double> power_kw) const override {
    const auto cost = own_cost();
    double eur = cost_.of(power_kw);
    if (cost.wear_per_kw != 0)
      eur += cost.wear_per_kw * extent_of(power_kw).above;
    if (cost.final_per_kwh != 0)
      eur -= cost.final_per_kwh * (unit_.level_after(power_kw) - unit_.start_kwh);
    return eur;
  }

  continuation after_measuring(std::span<const double> past_kw, std::size_t present_from,
                               std::span<const measured_level> levels) const override {
    auto [rest, waived] = rules_after(unit_, past_kw, present_from, levels);
    return {make_storage_model(std::move(rest), cost_.after(past_kw)), std::move(waived)};
  }

  double kept_share() const override { return unit_.keep(); }

  std::shared_ptr<const store_model> without_trip(std::size_t interval) const override {
    auto arrived = rules_without_trip(unit_, interval);
    return arrived ? std::make_shared<const storage>(std::move(*arrived), cost_) : nullptr;
  }

  unit_state state_after(std::span<const double> past_kw, unit_state before) const override {
    return core::state_after(unit_, past_kw, std::move(before));
  }

  std::optional<std::size_t> last_overrun(std::span<const double> power_kw,
                                          std::size_t now) const override {
    return core::last_overrun(unit_, power_kw, now);
  }

  sampler samples(random_stream random) const override {
    return one_by_one(unit_.intervals, [this, random](std::size_t k, std::span<double> power_kw) {
      auto own = random.fork(k);
      const double unrest = own.uniform(0.03, 0.5);
      const auto draw = [&] {
        return own.chance(0.3) ? 0 : own.uniform(-unit_.charge_kw, unit_.discharge_kw);
      };
      unit_.walk(power_kw, [&, held = draw()](std::size_t /*t*/, double /*energy_kwh*/) mutable {
        return held = own.chance(unrest) ? draw() : held;
      });
    });
  }

  schedule approach(const target& wanted, const schedule& start, effort level) const override {
    aim goal{wanted, start, -1, cost_.eur_per_kw};
    goal.store_costs = store_costs_of(unit_, own_cost().scaled(wanted.cost_weight));
    const bool is_frugal = level == effort::frugal;
    return unit_.switches() ? search_patterns(unit_, goal, natural(), start, is_frugal)
                            : least_penalty_schedule(unit_, goal, natural(), start, is_frugal);
  }

  model_traits traits() const override {
    const auto response = unit_.switches() ? price_response::switched : price_response::convex;
    const auto cost = own_cost();
    return {.response = unit_.size_kw() == 0 ? price_response::none : response,
            .can_relax = unit_.switches(),
            .can_cycle = unit_.can_cycle(),
            .cost_per_kw = std::abs(cost.per_kw) + cost.wear_per_kw +
                           std::abs(cost.final_per_kwh) * unit_.step_hours,
            .least_load_kw = unit_.min_charge_kw,
            .priority = unit_.priority,
            .metered_kw = unit_.size_kw()};
  }

  void answer_prices(const price_question& asked, double& hint, price_sums& sums,
                     schedule* power_kw) const override {
    const auto natural_kw = asked.is_frugal ? natural() : std::span<const double>{};
    auto& chain = asked.hoarding > 0
                      ? add_hoarding_answer(unit_, asked, own_cost(), sums)
                      : solve_at_prices(unit_, asked, own_cost(), natural_kw, hint, &sums);
    sums.can_cycle = sums.can_cycle || unit_.can_cycle();
    if (power_kw != nullptr)
      *power_kw = schedule_of(unit_, chain);
  }

  void add_footprint(footprint& read, std::span<const double> centre_kw) const override {
    read.add_range(this, &unit_.min_charge_kw);
    read.add_all(centre_kw.subspan(unit_.arrive, unit_.depart - unit_.arrive));
  }

  double most_profit(std::span<const double> prices, double cost_scale,
                     effort /*level*/) const override {
    return most_profit_of(unit_, prices, own_cost().scaled(cost_scale));
  }

  double most_profit_at(const meter_rows& meter, std::span<const double> prices) const override {
    return most_profit_of(unit_, prices, own_cost(), &meter);
  }

  std::vector<schedule> follow(const tariff_question& asked) const override {
    return cheap_schedules(unit_, cost_, asked);
  }

  schedule break_ties(const calm_question& asked) const override {
    return steadier_schedule(unit_, own_cost(), asked);
  }

  schedule sweep_up(const calm_question& asked) const override {
    return dustless_schedule(unit_, asked);
  }

  std::size_t starts(std::span<const double> power_kw) const override {
    return cost_.starts(power_kw);
  }

  std::optional<power_limits> limits() const override {
    power_limits band{schedule(unit_.intervals), schedule(unit_.intervals)};
    for (auto t = unit_.arrive; t < unit_.depart; ++t) {
      const auto rule = unit_.step(t);
      band.least_kw[t] = -rule.charge_kw;
      band.most_kw[t] = rule.discharge_kw;
    }
    return band;
  }

  std::vector<store_target> targets() const override { return targets_of(unit_, make_natural()); }

  std::shared_ptr<const unit_model>
  with_targets(std::span<const store_target> lowered) const override {
    return make_storage_model(rules_with(unit_, lowered), cost_);
  }

  schedule keep_within(const power_limits& room, std::span<const double> near_kw,
                       std::span<const store_target> goals) const override {
    return keep_within_room(unit_, room, near_kw, goals);
  }

  /// A net gain of energy is valued at the electricity that charging it takes, and a net loss at
  /// what discharging it gives.
  store_refill refill(std::span<const double> power_kw) const override {
    const auto cost = own_cost();
    if (cost.final_per_kwh != 0) // Its cost counts the last level already.
      return {};
    const double net_kw = unit_.power_for(gained_kwh(power_kw));
    return {net_kw * unit_.step_hours,
            -(net_kw > 0 ? cost.per_discharged_kw() : cost.per_kw) * std::abs(net_kw)};
  }

  std::optional<store_levels> store(std::span<const double> power_kw) const override {
    store_levels levels{.level_kwh = {unit_.start_kwh},
                        .capacity_kwh = unit_.capacity_kwh,
                        .least_final_kwh = unit_.final_kwh,
                        .reserve_kwh = unit_.least_kwh,
                        .headroom_kwh = unit_.capacity_kwh - unit_.most_kwh};
    levels.stays = stays_of(unit_);
    levels.is_session = unit_.is_session;
    auto& level_kwh = levels.level_kwh;
    level_kwh.resize(power_kw.size() + 1);
    for (std::size_t t = 0; t < power_kw.size(); ++t) {
      level_kwh[t + 1] = level_kwh[t] * unit_.keep() + unit_.inflow_kwh(power_kw[t]);
      if (!unit_.timetable)
        continue;
      const auto rule = unit_.step(t);
      level_kwh[t + 1] -= rule.used_kwh * unit_.keep();
      if (unit_.has_rising_limit(t))
        levels.due_kwh.emplace_back(t + 1, unit_.limits_kwh(t).least);
      if (rule.final_kwh > 0 && t + 1 < unit_.depart)
        levels.due_kwh.emplace_back(t + 1, rule.final_kwh);
    }
    return levels;
  }

private:
  storage_cost own_cost() const {
    if (!unit_.extras)
      return {cost_.eur_per_kw};
    return {cost_.eur_per_kw, unit_.extras->wear_eur_per_kw, unit_.extras->final_eur_kwh};
  }

  /// By how much the store would end above its start if it made no trips.
  double gained_kwh(std::span<const double> power_kw) const {
    if (unit_.keep() == 1) {
      const auto all = extent_of(power_kw);
      return unit_.inflow_kwh(all.below) + unit_.inflow_kwh(all.above);
    }
    const double trips_kwh = unit_.timetable ? unit_.timetable->trips_kwh() : 0;
    return unit_.level_after(power_kw) - unit_.start_kwh +
           trips_kwh * unit_.kept_over(unit_.intervals - unit_.depart);
  }

  energy_cost cost_;
  storage_rules unit_;
  mutable std::once_flag has_natural_;
  mutable schedule natural_;
};

} // namespace

std::shared_ptr<const unit_model> make_storage_model(storage_rules unit, energy_cost cost) {
  return std::make_shared<storage>(std::move(unit), cost);
}

} // namespace cohort::core
