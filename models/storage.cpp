// Batteries, and electric vehicles: batteries that are plugged in for a part of the horizon.

#include "models/energy_cost.hpp"
#include "models/storage_answers.hpp"
#include "models/storage_cycling.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cohort::core {
namespace {

class storage final : public unit_model {
public:
  storage(const storage_rules& unit, energy_cost cost, bool is_session = false)
      : unit_(unit), cost_(cost), is_session_(is_session), natural_(unit.intervals) {
    // It charges what final_soc asks for at once, and rests otherwise.
    walk(natural_, [&](double energy_kwh) {
      return unit_.power_for(std::max(0.0, unit_.final_kwh - energy_kwh));
    });
  }

  std::optional<violation> check(std::span<const double> power_kw) const override {
    const double slack_kw = rounding * std::max(unit_.charge_kw, unit_.discharge_kw);
    double energy_kwh = unit_.start_kwh;
    for (std::size_t t = 0; t < power_kw.size(); ++t) {
      const double power = power_kw[t];
      if (power == 0)
        continue;
      if (!unit_.plugged(t))
        return violation{t < unit_.arrive ? "arrive" : "depart", t,
                         fmt::format("the power is {:g} kW, but it is not plugged in", power)};
      const bool in_band =
          power >= -unit_.charge_kw - slack_kw && power <= unit_.discharge_kw + slack_kw;
      if (!in_band)
        return violation{power < 0 ? "charge_kw" : "discharge_kw", t,
                         fmt::format("the power is {:g} kW, but must lie between {:g} and {:g}",
                                     power, 0.0 - unit_.charge_kw, unit_.discharge_kw)};
      energy_kwh += unit_.inflow_kwh(power);
      if (energy_kwh < -unit_.slack_kwh() || energy_kwh > unit_.capacity_kwh + unit_.slack_kwh())
        return is_session_
                   ? wrong_energy(t, energy_kwh)
                   : violation{
                         "capacity_kwh", t,
                         fmt::format("the store holds {:g} kWh, but must stay between 0 and {:g}",
                                     energy_kwh, unit_.capacity_kwh)};
    }
    if (energy_kwh < unit_.final_kwh - unit_.slack_kwh())
      return is_session_
                 ? wrong_energy(unit_.depart - 1, energy_kwh)
                 : violation{"final_soc", power_kw.size() - 1,
                             fmt::format("the store ends at {:g} kWh, but must hold at least {:g}",
                                         energy_kwh, unit_.final_kwh)};
    return std::nullopt;
  }

  const schedule& natural() const override { return natural_; }

  double cost_eur(std::span<const double> power_kw) const override { return cost_.of(power_kw); }

  continuation after(std::span<const double> past_kw, std::size_t present_from) const override {
    auto rest = unit_;
    const auto now = past_kw.size();
    for (auto t = present_from; t < now; ++t)
      rest.start_kwh += unit_.inflow_kwh(past_kw[t]);
    if (rest.start_kwh < -rest.slack_kwh() || rest.start_kwh > rest.capacity_kwh + rest.slack_kwh())
      rest.start_kwh = std::clamp(rest.start_kwh, 0.0, rest.capacity_kwh);
    rest.intervals -= now;
    rest.arrive -= std::min(now, rest.arrive);
    rest.depart -= std::min(now, rest.depart);
    if (rest.depart == 0) {
      rest.charge_kw = rest.discharge_kw = 0;
      rest.depart = 1;
    }
    std::optional<violation> waived;
    if (const double most_kwh = rest.start_kwh + rest.chargeable_kwh(0);
        most_kwh < rest.final_kwh - rest.slack_kwh()) {
      waived = violation{
          is_session_ ? "energy_kwh" : "final_soc", unit_.depart - 1,
          fmt::format("it lacks {:.4g} of {:.4g} kWh", rest.final_kwh - most_kwh, rest.final_kwh)};
      rest.final_kwh = most_kwh;
    }
    return {std::make_shared<storage>(rest, cost_, is_session_), std::move(waived)};
  }

  sampler samples(random_stream random) const override {
    return one_by_one(unit_.intervals, [this, random](std::size_t k, std::span<double> power_kw) {
      auto own = random.fork(k);
      const double unrest = own.uniform(0.03, 0.5);
      const auto draw = [&] {
        return own.chance(0.3) ? 0 : own.uniform(-unit_.charge_kw, unit_.discharge_kw);
      };
      walk(power_kw, [&, held = draw()](double /*energy_kwh*/) mutable {
        return held = own.chance(unrest) ? draw() : held;
      });
    });
  }

  schedule approach(const target& wanted, const schedule& start, effort level) const override {
    const aim goal{wanted, start, -1, cost_.eur_per_kw};
    return least_penalty_schedule(unit_, goal, natural_, start, level == effort::frugal);
  }

  price_response response() const override {
    return unit_.size_kw() > 0 ? price_response::convex : price_response::none;
  }

  void answer_prices(const price_question& asked, double& hint, price_sums& sums,
                     schedule* power_kw) const override {
    auto& chain = solve_at_prices(unit_, asked, cost_.eur_per_kw, natural_, hint);
    chain.add_answer(asked, -1, unit_.size_kw(), cost_.eur_per_kw, sums);
    sums.can_dither = sums.can_dither || can_cycle();
    if (power_kw == nullptr)
      return;
    chain.write(-1, *power_kw = schedule(unit_.intervals));
    // A store at rest is left with the rounding of its value of energy.
    const double dust_kw =
        1e-3 * rounding * std::min(unit_.size_kw(), unit_.capacity_kwh / unit_.step_hours);
    for (auto t = unit_.arrive; t < unit_.depart; ++t)
      (*power_kw)[t] = std::abs((*power_kw)[t]) < dust_kw ? 0 : (*power_kw)[t];
  }

  void add_footprint(footprint& read, std::span<const double> centre_kw) const override {
    read.add(*this);
    read.add_all(centre_kw.subspan(unit_.arrive, unit_.depart - unit_.arrive));
  }

  double most_earned(const window& over, std::span<const double> multipliers,
                     effort /*level*/) const override {
    return most_profit_of(unit_, over.spread(multipliers, unit_.intervals), 0);
  }

  double most_profit(std::span<const double> eur_per_kw, effort /*level*/) const override {
    return most_profit_of(unit_, eur_per_kw, cost_.eur_per_kw);
  }

  std::optional<double> cost_per_kw() const override { return cost_.eur_per_kw; }

  bool can_cycle() const override { return unit_.discharge_kw > 0 && unit_.efficiency < 1; }

  std::vector<schedule> follow(const tariff& rates, double cost_scale) const override {
    if (unit_.capacity_kwh == 0)
      return {};
    return {cycle_at(unit_, rates, cost_scale * cost_.eur_per_kw)};
  }

  std::optional<power_limits> limits() const override {
    power_limits band{schedule(unit_.intervals), schedule(unit_.intervals)};
    for (auto t = unit_.arrive; t < unit_.depart; ++t) {
      band.least_kw[t] = -unit_.charge_kw;
      band.most_kw[t] = unit_.discharge_kw;
    }
    return band;
  }

  std::optional<store_levels> store(std::span<const double> power_kw) const override {
    store_levels levels{{unit_.start_kwh}, unit_.capacity_kwh, unit_.final_kwh};
    for (const double power : power_kw)
      levels.level_kwh.push_back(levels.level_kwh.back() + unit_.inflow_kwh(power));
    return levels;
  }

private:
  violation wrong_energy(std::size_t t, double drawn_kwh) const {
    return {"energy_kwh", t,
            fmt::format("it has drawn {:g} kWh, but must draw {:g}", drawn_kwh, unit_.final_kwh)};
  }

  template <class Choose>
  void walk(std::span<double> power_kw, Choose choose) const {
    double energy_kwh = unit_.start_kwh;
    for (std::size_t t = 0; t < power_kw.size(); ++t) {
      power_kw[t] = unit_.limit(t, energy_kwh, choose(energy_kwh));
      energy_kwh += unit_.inflow_kwh(power_kw[t]);
    }
  }

  storage_rules unit_;
  energy_cost cost_;
  bool is_session_; ///< Its store only counts what it has drawn.
  schedule natural_;
};

struct usual_storage {
  double charge_kw;
  double discharge_kw;
  double efficiency;
  double capacity_kwh;
  double final_soc;
};

std::shared_ptr<const unit_model> make_storage(settings& given, const environment& at,
                                               const usual_storage& usual, std::size_t arrive,
                                               std::size_t depart) {
  storage_rules unit{.charge_kw = given.get("charge_kw", usual.charge_kw),
                     .discharge_kw = given.get("discharge_kw", usual.discharge_kw),
                     .efficiency = given.get("efficiency", usual.efficiency),
                     .capacity_kwh = given.get("capacity_kwh", usual.capacity_kwh),
                     .step_hours = at.step_hours,
                     .intervals = at.intervals(),
                     .arrive = arrive,
                     .depart = depart};
  unit.start_kwh = given.get("soc", 0.5) * unit.capacity_kwh;
  const double reachable_kwh = unit.start_kwh + unit.chargeable_kwh(0);
  const bool usual_in_reach = usual.final_soc * unit.capacity_kwh <= reachable_kwh;
  unit.final_kwh =
      unit.capacity_kwh *
      given.get("final_soc", usual_in_reach ? usual.final_soc : reachable_kwh / unit.capacity_kwh);
  if (unit.final_kwh > reachable_kwh + unit.slack_kwh() / 2)
    throw unit_error({"final_soc", depart - 1,
                      fmt::format("no schedule is feasible: charging at full power reaches {:.4g} "
                                  "kWh, but the store must end with {:.4g}",
                                  reachable_kwh, unit.final_kwh)});
  return std::make_shared<storage>(unit, energy_cost{given, at});
}

std::shared_ptr<const unit_model> make_battery(settings& given, const environment& at,
                                               random_stream /*random*/) {
  return make_storage(given, at, {3.5, 3.5, 0.93, 8.85, 0}, 0, at.intervals());
}

/// A car that is known only by what it draws: an empty store without losses, which must end full.
std::shared_ptr<const unit_model> make_session(settings& given, const environment& at,
                                               double usual_charge_kw, std::size_t arrive,
                                               std::size_t depart) {
  for (const auto* key : {"capacity_kwh", "soc", "final_soc", "efficiency"})
    if (given.find(key) != nullptr)
      throw unit_error(
          {key,
           {},
           fmt::format("{} does not go with energy_kwh, which is drawn from the grid "
                       "and stands in place of the store's keys; give one or the other",
                       key)});
  if (given.get("discharge_kw", 0.0) > 0)
    throw unit_error({"discharge_kw",
                      {},
                      "discharge_kw does not go with energy_kwh; a car that feeds back needs "
                      "capacity_kwh, soc and final_soc"});
  const double energy_kwh = given.get("energy_kwh", 0.0);
  const storage_rules unit{.charge_kw = given.get("charge_kw", usual_charge_kw),
                           .capacity_kwh = energy_kwh,
                           .final_kwh = energy_kwh,
                           .step_hours = at.step_hours,
                           .intervals = at.intervals(),
                           .arrive = arrive,
                           .depart = depart};
  if (energy_kwh > unit.chargeable_kwh(0) + unit.slack_kwh() / 2)
    throw unit_error({"energy_kwh", depart - 1,
                      fmt::format("no schedule is feasible: {:g} kW for the whole stay draw {:.6g} "
                                  "kWh, but energy_kwh is {:.6g}",
                                  unit.charge_kw, unit.chargeable_kwh(0), energy_kwh)});
  return std::make_shared<storage>(unit, energy_cost{given, at}, true);
}

std::shared_ptr<const unit_model> make_ev(settings& given, const environment& at,
                                          random_stream /*random*/) {
  const double arrive = given.get("arrive", 0.0);
  const double depart = given.get("depart", static_cast<double>(at.intervals()));
  if (depart <= arrive)
    throw unit_error({"depart",
                      {},
                      fmt::format("depart is interval {:g}, but must come after arrive ({:g}); a "
                                  "stay overnight needs a horizon of two days, or one that starts "
                                  "at noon",
                                  depart, arrive)});
  constexpr usual_storage usual{11, 0, 0.92, 60, 0.8};
  const auto first = static_cast<std::size_t>(arrive);
  const auto end = static_cast<std::size_t>(depart);
  return given.find("energy_kwh") != nullptr ? make_session(given, at, usual.charge_kw, first, end)
                                             : make_storage(given, at, usual, first, end);
}

std::vector<unit_key> storage_keys() {
  using enum key_kind;
  return {{"charge_kw"},    {"discharge_kw"},      {"efficiency", number, 0.01, 1},
          {"capacity_kwh"}, {"soc", number, 0, 1}, {"final_soc", number, 0, 1},
          energy_cost::key};
}

} // namespace

unit_type battery_type() {
  return {"battery", storage_keys(), make_battery};
}

unit_type ev_type() {
  auto keys = storage_keys();
  keys.push_back({"energy_kwh"});
  keys.push_back({"arrive", key_kind::start_time});
  keys.push_back({"depart", key_kind::end_time});
  return {"ev", std::move(keys), make_ev};
}

} // namespace cohort::core
