#include "models/storage/answers.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "models/storage/price_pieces.hpp"
#include "models/store/relaxation.hpp"

namespace cohort::core {
namespace {

/// The weight of the distance to the natural schedule against the largest of an aim. It only breaks
/// ties, and moves the optimum by about this share.
constexpr double tie_weight = 1e-11;

/// Each pass lets every interval change its side of zero. Further ones rarely change any.
constexpr int most_side_changes = 3;

/// A centre within this share of the unit's size counts as near rest. It has to take in the
/// slow charging of stores that are nearly full, where some must discharge instead.
constexpr double near_rest_share = 0.3;

/// Sets one interval's pieces. Returns whether it had to overrate one side of zero.
bool set_interval(store_chain& chain, std::size_t step, const storage_rules& unit, const aim& goal,
                  double heaviest, load_band band, double natural_kw, bool discharges) {
  const auto t = chain.first_interval + step;
  const double weight = goal.weight[t] / heaviest;
  const std::array costs{goal.cost_of_kw(t, true) / heaviest, goal.cost_of_kw(t, false) / heaviest};
  const double target_kw = goal.load_kw[t];
  const bool is_squared = !goal.manhattan && weight > tie_weight;
  const double ties =
      tie_weight * std::max(goal.manhattan ? 1 / unit.size_kw() : 1,
                            std::max(std::abs(costs[0]), std::abs(costs[1])) / unit.size_kw());
  const double curvature = is_squared ? 2 * weight : ties;
  const double pull = goal.manhattan ? weight : 0;
  const double base = -curvature * (is_squared ? target_kw : natural_kw);
  const auto marginal = [&](double side, double load_kw) {
    return base + side * costs[side > 0 ? 1 : 0] + (load_kw > target_kw ? pull : -pull);
  };

  // The values of stored energy at which discharging ends, and charging begins.
  const std::array rates{-unit.inflow_kwh(1), unit.inflow_kwh(-1)};
  constexpr double tiny = std::numeric_limits<double>::min();
  const double overlap =
      band.least_kw < 0 && band.most_kw > 0
          ? std::max(0.0, marginal(-1, -tiny) / rates[0] - marginal(1, tiny) / rates[1])
          : 0;
  const double split_kw = std::clamp(goal.manhattan ? target_kw : 0, band.least_kw, band.most_kw);
  const double rest_kw = std::max(band.least_kw, 0.0);
  const std::array corners{band.least_kw, std::min(split_kw, rest_kw), std::max(split_kw, rest_kw),
                           band.most_kw};
  std::size_t piece = 0;
  const auto add = [&](double least_kw, double most_kw) {
    const bool charges = least_kw + most_kw > 0;
    const double rate = rates[charges ? 1 : 0];
    const double raised = charges == discharges ? (charges ? overlap : -overlap) * rate : 0;
    const double at_zero = marginal(charges ? 1 : -1, (least_kw + most_kw) / 2) + raised;
    // Earlier pieces supply so much. An empty first piece carries the least load.
    const double inner_kw = !charges ? most_kw : piece > 0 ? least_kw : 0;
    chain.set(step, piece++,
              {-at_zero / curvature - inner_kw, rate / curvature, least_kw - inner_kw,
               most_kw - inner_kw, rate});
  };
  add(corners[0], corners[1]);
  if (goal.manhattan)
    add(corners[1], corners[2]);
  add(corners[2], corners[3]);
  return overlap > 0;
}

/// Rounding can leave both sides of a steep interval in use. Its power then follows from its
/// energy.
void write_net_power(const store_chain& chain, const storage_rules& unit, schedule& power_kw) {
  chain.write(-1, power_kw);
  const double rounding_kwh = 1e-5 * unit.slack_kwh();
  for (std::size_t step = 0; step < chain.steps; ++step) {
    const double stored_kwh = chain.stored_kwh[step] / chain.worth_at(step);
    if (double& kw = power_kw[unit.arrive + step];
        std::abs(unit.inflow_kwh(kw) - stored_kwh) > rounding_kwh)
      kw = unit.power_for(stored_kwh);
  }
}

bool has_lead_in(const storage_rules& unit, const window& over) {
  return unit.arrive < over.intervals.front() ||
         over.intervals.back() - over.intervals.front() + 1 != over.size();
}

/// Visits the intervals of the stay that lie before or between those of the window.
template <class Visit>
void for_each_lead_in(const storage_rules& unit, const window& over, Visit visit) {
  if (over.intervals.back() - over.intervals.front() + 1 == over.size()) {
    for (auto t = unit.arrive; t < std::min(unit.depart, over.intervals.front()); ++t)
      visit(t);
    return;
  }
  auto next = std::ranges::lower_bound(over.intervals, unit.arrive);
  for (auto t = unit.arrive; t < unit.depart && next != over.intervals.end(); ++t)
    if (t == *next)
      ++next;
    else
      visit(t);
}

/// Each step that has both sides of zero keeps the centre's, or a random one if that is within
/// `share` of the unit's size.
void fix_sides(std::span<load_band> bands, const storage_rules& unit, const price_question& asked,
               double share) {
  for (std::size_t step = 0; auto& band : bands) {
    const bool discharges = asked.centre_kw[unit.arrive + step] >
                            share * unit.size_kw() * side_noise(asked.side_seed, step);
    if (band.least_kw < 0 && band.most_kw > 0)
      (discharges ? band.most_kw : band.least_kw) = 0;
    ++step;
  }
}

bool can_keep_limits(const store_chain& chain, const storage_rules& unit,
                     std::span<const load_band> bands) {
  double least_kwh = 0;
  double most_kwh = 0;
  for (std::size_t step = 0; step < chain.steps && least_kwh <= most_kwh; ++step) {
    const double worth = chain.worth_at(step);
    least_kwh =
        std::max(least_kwh + worth * unit.inflow_kwh(-bands[step].least_kw), chain.floor_kwh[step]);
    most_kwh =
        std::min(most_kwh + worth * unit.inflow_kwh(-bands[step].most_kw), chain.ceiling_kwh[step]);
  }
  return least_kwh <= most_kwh;
}

/// Sets the chain's limits, and returns the loads that the question leaves open. It returns none if
/// those are the store's largest powers throughout.
std::span<load_band> bands_for(store_chain& chain, const storage_rules& unit,
                               const price_question& asked, std::span<const double> natural_kw,
                               bool fixes_sides) {
  if (!fixes_sides && !(asked.is_frugal && has_lead_in(unit, asked.over)))
    return set_limits(chain, unit, asked.centre_kw, asked.is_relaxed);
  for (double share = near_rest_share;; share = 0) {
    const auto bands = set_limits_and_bands(chain, unit, asked.centre_kw, asked.is_relaxed);
    if (asked.is_frugal)
      for_each_lead_in(unit, asked.over, [&](std::size_t t) {
        bands[t - unit.arrive].hold_back(-natural_kw[t],
                                         unit.timetable ? -asked.centre_kw[t] : -natural_kw[t]);
      });
    if (fixes_sides)
      fix_sides(bands, unit, asked, share);
    if (!fixes_sides || share == 0 || can_keep_limits(chain, unit, bands))
      return bands;
  }
}

/// For each interval of the stay. It is valid until the thread's next call.
const double* signal_in_stay(const storage_rules& unit, const price_question& asked) {
  const auto first = asked.first();
  const auto end = first + asked.signal.size();
  if (first <= unit.arrive && end >= unit.depart)
    return &asked.signal[unit.arrive - first];
  thread_local std::vector<double> signal;
  signal.assign(unit.depart - unit.arrive, 0);
  for (auto t = std::max(unit.arrive, first); t < std::min(unit.depart, end); ++t)
    signal[t - unit.arrive] = asked.signal[t - first];
  return signal.data();
}

std::vector<store_chain::soft_floor>
soft_floors_of(const store_chain& chain, const storage_rules& unit, const soft_targets& soft) {
  std::vector<store_chain::soft_floor> floors;
  double unfilled_kwh = unit.first_kwh();
  for (auto t = unit.arrive; const auto& target : soft.all) {
    for (; unit.timetable && t <= target.interval; ++t)
      unfilled_kwh -= chain.worth_at(t - unit.arrive) * unit.keep() * unit.step(t).used_kwh;
    const double worth = chain.worth_at(target.interval - unit.arrive);
    floors.push_back(store_chain::soft_floor::of(soft, target, unit.size_kw(),
                                                 target.interval - unit.arrive,
                                                 worth * target.level_kwh - unfilled_kwh, worth));
  }
  return floors;
}

/// What a solved chain's wear costs, less what its last level earns.
double wear_and_value(const store_chain& solved, const storage_rules& unit,
                      const storage_cost& cost) {
  const double left_kwh =
      (unit.first_kwh() + solved.all_stored_kwh()) / solved.worth_at(solved.steps - 1) -
      (unit.timetable ? unit.timetable->trips_kwh() : 0);
  const double gained_kwh =
      left_kwh * unit.kept_over(unit.intervals - unit.depart) - unit.start_kwh;
  return -cost.wear_per_kw * extent_of({solved.load_kw.data(), solved.steps}).below -
         cost.final_per_kwh * gained_kwh;
}

/// A car that cannot discharge takes the cheapest intervals: as many as it needs, and then those
/// that pay for as long as it has room.
double most_profit_by_charging(const storage_rules& unit, std::span<const double> eur_per_kw,
                               double cost_per_kw) {
  const double full_kwh = unit.inflow_kwh(-unit.charge_kw);
  if (full_kwh == 0)
    return 0;
  thread_local std::vector<double> costs;
  costs.assign(&eur_per_kw[unit.arrive], eur_per_kw.data() + unit.depart);
  const auto paying =
      std::ranges::count_if(costs, [&](double price) { return price < -cost_per_kw; });
  const double intervals =
      std::min({std::max(static_cast<double>(paying), (unit.final_kwh - unit.start_kwh) / full_kwh),
                (unit.top_kwh() - unit.start_kwh) / full_kwh, static_cast<double>(costs.size())});
  const auto last =
      costs.begin() + std::min(static_cast<std::ptrdiff_t>(intervals), std::ssize(costs) - 1);
  std::ranges::nth_element(costs, last);
  const double rest = intervals - static_cast<double>(last - costs.begin());
  return -unit.charge_kw *
         (std::reduce(costs.begin(), last) + rest * *last + intervals * cost_per_kw);
}

} // namespace

schedule least_penalty_schedule(const storage_rules& unit, const aim& goal,
                                const schedule& natural_kw, const schedule& start_kw,
                                bool is_frugal, bool is_relaxed) {
  const double heaviest = std::ranges::max(goal.weight);
  if (heaviest == 0 || unit.size_kw() == 0)
    return natural_kw;
  auto power_kw = start_kw;
  for (int pass = 0; pass < most_side_changes; ++pass) {
    auto& chain =
        store_chain::scratch(unit.arrive, unit.depart - unit.arrive, goal.manhattan ? 3 : 2);
    const auto bands = set_limits(chain, unit, start_kw, is_relaxed);
    const auto& kept_kw = unit.switches() && !is_relaxed ? start_kw : natural_kw;
    const auto sides = power_kw;
    const auto discharges = [&](std::size_t t) {
      return sides[t] > 0 || (sides[t] == 0 && goal.load_kw[t] < 0);
    };
    std::vector<std::size_t> overrated;
    for (std::size_t step = 0; step < chain.steps; ++step) {
      const auto t = unit.arrive + step;
      const bool holds_back = is_frugal && t < goal.to && goal.weight[t] == 0;
      auto band = bands.empty() ? load_band{-unit.discharge_kw, unit.charge_kw} : bands[step];
      if (holds_back)
        band.hold_back(-natural_kw[t], -kept_kw[t]);
      if (set_interval(chain, step, unit, goal, heaviest, band, -natural_kw[t], discharges(t)))
        overrated.push_back(t);
    }
    chain.weigh_pieces(0);
    double hint = 0;
    chain.solve(unit.capacity_kwh, hint);
    write_net_power(chain, unit, power_kw);
    if (std::ranges::none_of(overrated, [&](std::size_t t) {
          return power_kw[t] != 0 && (power_kw[t] > 0) != discharges(t);
        }))
      break;
  }
  return power_kw;
}

store_chain& solve_at_prices(const storage_rules& unit, const price_question& asked,
                             const storage_cost& cost, std::span<const double> natural_kw,
                             double& hint, price_sums* sums, std::span<const power_band> within) {
  const bool fixes_sides = asked.fixes_sides && unit.can_cycle();
  const double size_kw = unit.size_kw();
  priced_store store{.centre_kw = &asked.centre_kw[unit.arrive],
                     .signal = signal_in_stay(unit, asked),
                     .size_kw = size_kw,
                     .charge_cost_kw = size_kw * asked.cost_scale * cost.per_kw,
                     .discharge_cost_kw = size_kw * asked.cost_scale * cost.per_discharged_kw(),
                     .gain = unit.inflow_kwh(-1),
                     .drain = unit.discharge_kw > 0 ? -unit.inflow_kwh(1) : unit.step_hours,
                     .band = {0.0 - unit.discharge_kw, unit.charge_kw},
                     .has_two_sides = unit.discharge_kw > 0 && !fixes_sides,
                     .side_seed = asked.side_seed,
                     .meter = asked.meter,
                     .meter_kw = size_kw * asked.meter_scale};
  auto& chain = store_chain::scratch(unit.arrive, unit.depart - unit.arrive, store.pieces_a_step());
  const auto bands = within.empty()
                         ? bands_for(chain, unit, asked, natural_kw, fixes_sides)
                         : set_limits_and_bands(chain, unit, asked.centre_kw, asked.is_relaxed);
  for (std::size_t step = 0; step < within.size(); ++step) {
    const auto [least_kw, most_kw] = bands[step];
    bands[step] = {std::clamp(-within[step].most_kw, least_kw, most_kw),
                   std::clamp(-within[step].least_kw, least_kw, most_kw)};
  }
  store.bands = bands.empty() ? nullptr : bands.data();
  set_pieces(chain, store);
  if (unit.extras)
    chain.weigh_pieces(size_kw * asked.cost_scale * cost.final_per_kwh *
                       unit.kept_over(unit.intervals - unit.arrive));
  if (asked.soft.all.empty())
    chain.solve(unit.capacity_kwh, hint);
  else
    chain.solve(unit.capacity_kwh, hint, soft_floors_of(chain, unit, asked.soft));
  if (sums == nullptr)
    return chain;

  if (asked.meter != nullptr)
    sums->scaled_cost -= asked.meter_scale * meter_gain_eur(chain, store);
  if (!asked.meter_prices.empty())
    write_meter_prices(chain, store, asked.meter_prices);
  chain.add_answer(asked, -1, size_kw, cost.per_kw, *sums);
  if (unit.extras)
    sums->scaled_cost += asked.cost_scale * wear_and_value(chain, unit, cost);
  return chain;
}

schedule schedule_of(const storage_rules& unit, const store_chain& solved) {
  schedule power_kw(unit.intervals);
  // A store at rest is left with the rounding of its value of energy.
  const double rest_kw =
      1e-3 * rounding * std::min(unit.size_kw(), unit.capacity_kwh / unit.step_hours);
  std::transform(solved.load_kw.data(), solved.load_kw.data() + solved.steps,
                 power_kw.data() + unit.arrive,
                 [rest_kw](double load_kw) { return std::abs(load_kw) <= rest_kw ? 0 : -load_kw; });
  return power_kw;
}

double most_profit_of(const storage_rules& unit, std::span<const double> eur_per_kw,
                      const storage_cost& cost, const meter_rows* meter) {
  const double gain = unit.inflow_kwh(-1);
  const double keep = unit.keep();
  if (unit.discharge_kw == 0 && !unit.timetable && keep == 1 && meter == nullptr)
    return most_profit_by_charging(unit, eur_per_kw, cost.per_kw - cost.final_per_kwh * gain);
  store_relaxation store{unit.first_kwh(), unit.capacity_kwh, keep};
  const double drain = -unit.inflow_kwh(1);
  const auto last = meter != nullptr ? meter->ranges - 1 : 0;
  for (auto t = unit.arrive; t < unit.depart; ++t) {
    const auto rule = unit.step(t);
    // From rest outwards, each of the meter's ranges leads to one more outcome on either side.
    std::array<outcome, 2 * meter_rows::most_ranges + 1> outcomes;
    auto* first = &outcomes[meter_rows::most_ranges];
    auto* end = first + 1;
    *first = {-rule.used_kwh * keep, 0};
    double given_kw = 0;
    double drawn_kw = 0;
    for (std::size_t k = 0; k <= last; ++k) {
      const auto price = [&](std::size_t range) {
        return eur_per_kw[t] + (meter != nullptr ? meter->price(range)[t] : 0);
      };
      const double most_kw =
          std::min(rule.discharge_kw, k < last ? meter->kink_kw(k)[t] : HUGE_VAL);
      if (const double kw = most_kw - given_kw; kw > 0) {
        first[-1] = {first->kwh - drain * kw,
                     first->earned + (price(k) - cost.per_discharged_kw()) * kw};
        --first;
        given_kw = most_kw;
      }
      const double load_kw =
          std::min(rule.charge_kw, k < last ? -meter->kink_kw(last - k - 1)[t] : HUGE_VAL);
      if (const double kw = load_kw - drawn_kw; kw > 0) {
        *end = {end[-1].kwh + gain * kw, end[-1].earned - (price(last - k) + cost.per_kw) * kw};
        ++end;
        drawn_kw = load_kw;
      }
    }
    store.step({first, end}, rule.floor_kwh, rule.ceiling_kwh);
  }
  return store.most_earned(unit.final_kwh,
                           cost.final_per_kwh * unit.kept_over(unit.intervals - unit.depart)) -
         cost.final_per_kwh * unit.start_kwh;
}

} // namespace cohort::core
