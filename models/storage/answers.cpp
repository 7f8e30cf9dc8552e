#include "models/storage/answers.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "models/storage/bands.hpp"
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

/// Of a multiplicative congruential generator, by Steele and Vigna.
constexpr std::uint64_t noise_factor = 0xD1342543DE82EF95;

store_chain& chain_of(const storage_rules& unit, std::size_t pieces_a_step) {
  auto& chain = store_chain::scratch(unit.arrive, unit.depart - unit.arrive, pieces_a_step);
  if (unit.timetable)
    return chain;
  chain.only_last_limits = unit.discharge_kw == 0;
  const auto from = chain.only_last_limits ? chain.steps - 1 : 0;
  std::fill_n(&chain.floor_kwh[from], chain.steps - from, unit.bottom_kwh() - unit.start_kwh);
  std::fill_n(&chain.ceiling_kwh[from], chain.steps - from, unit.top_kwh() - unit.start_kwh);
  chain.floor_kwh[chain.steps - 1] = std::max(unit.final_kwh, unit.bottom_kwh()) - unit.start_kwh;
  return chain;
}

/// Sets one interval's pieces. Returns whether it had to overrate one side of zero.
bool set_interval(store_chain& chain, std::size_t step, const storage_rules& unit, const aim& goal,
                  double heaviest, load_band band, double natural_kw, bool discharges) {
  const auto t = chain.first_interval + step;
  const double weight = goal.weight[t] / heaviest;
  const double cost = goal.cost_per_kw / heaviest;
  const double target_kw = goal.load_kw[t];
  const bool is_squared = !goal.manhattan && weight > tie_weight;
  const double ties = tie_weight * std::max(goal.manhattan ? 1 / unit.size_kw() : 1,
                                            std::abs(cost) / unit.size_kw());
  const double curvature = is_squared ? 2 * weight : ties;
  const double pull = goal.manhattan ? weight : 0;
  const double base = -curvature * (is_squared ? target_kw : natural_kw);
  const auto marginal = [&](double side, double load_kw) {
    return base + side * cost + (load_kw > target_kw ? pull : -pull);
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
  auto piece = step * chain.pieces_a_step;
  const auto add = [&](double least_kw, double most_kw) {
    const bool charges = least_kw + most_kw > 0;
    const double rate = rates[charges ? 1 : 0];
    const double raised = charges == discharges ? (charges ? overlap : -overlap) * rate : 0;
    const double at_zero = marginal(charges ? 1 : -1, (least_kw + most_kw) / 2) + raised;
    const double inner_kw = charges ? least_kw : most_kw; // Earlier pieces supply so much.
    chain.set(piece++, -at_zero / curvature - inner_kw, rate / curvature, least_kw - inner_kw,
              most_kw - inner_kw, rate);
  };
  add(corners[0], corners[1]);
  if (rest_kw > 0) // That piece is empty, and carries the least load.
    chain.pieces.least_kw[piece - 1] = chain.pieces.most_kw[piece - 1] = rest_kw;
  if (goal.manhattan)
    add(corners[1], corners[2]);
  add(corners[2], corners[3]);
  return overlap > 0;
}

/// Rounding can leave both sides of a steep interval in use. Its power then follows from its
/// energy.
void write_net_power(const store_chain& chain, const storage_rules& unit, schedule& power_kw) {
  chain.write(-1, power_kw);
  for (std::size_t step = 0; step < chain.steps; ++step) {
    const auto first = step * chain.pieces_a_step;
    const auto loads = std::span{chain.pieces.load_kw}.subspan(first, chain.pieces_a_step);
    if (std::ranges::min(loads) < 0 && std::ranges::max(loads) > 0)
      power_kw[unit.arrive + step] = unit.power_for(
          std::inner_product(loads.begin(), loads.end(), &chain.pieces.kwh_per_kw[first], 0.0));
  }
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

// These three complete the pieces of a price round. The loads that the signal asks for are the
// origins already, or with two pieces a step, the first of the chain's loads.

void set_charging(store_chain& chain, const storage_rules& unit) {
  auto& pieces = chain.pieces;
  std::fill_n(pieces.slope.begin(), chain.steps, unit.inflow_kwh(-1));
  std::fill_n(pieces.least_kw.begin(), chain.steps, 0);
  std::fill_n(pieces.most_kw.begin(), chain.steps, unit.charge_kw);
  std::fill_n(pieces.kwh_per_kw.begin(), chain.steps, unit.inflow_kwh(-1));
}

/// Where a negative value of energy would have both sides in use, discharging begins only where
/// charging has ended.
void set_both_sides(store_chain& chain, const storage_rules& unit, const price_question& asked,
                    double wear_kw) {
  const double gain = unit.inflow_kwh(-1);
  const double drain = -unit.inflow_kwh(1);
  const double ratio = drain / gain;
  const double charge_kw = unit.charge_kw;
  const double discharge_kw = unit.discharge_kw;
  for (std::size_t step = 0; step < chain.steps; ++step) {
    const double load_kw = chain.pieces.load_kw[step];
    chain.set(2 * step, std::max(load_kw + wear_kw, ratio * (load_kw - wear_kw)), drain,
              -discharge_kw, 0, drain);
    chain.set(2 * step + 1, load_kw - wear_kw, gain, 0, charge_kw, gain);
  }
  if (asked.side_seed == 0)
    return;

  // On the side of discharging it is the other way round.
  auto noise = asked.side_seed;
  for (std::size_t step = 0; step < chain.steps; ++step) {
    const double centre_kw = asked.centre_kw[unit.arrive + step];
    const double load_kw = chain.pieces.load_kw[step];
    noise *= noise_factor;
    if (chain.pieces.origin_kw[2 * step] > load_kw + wear_kw &&
        (centre_kw > 0 || (centre_kw == 0 && noise >> 63U != 0))) {
      chain.pieces.origin_kw[2 * step] = load_kw + wear_kw;
      chain.pieces.origin_kw[2 * step + 1] = (load_kw + wear_kw) / ratio;
    }
  }
}

/// Each interval keeps the centre's side of zero, or a random one if that is within `share` of the
/// unit's size.
void set_fixed_sides(store_chain& chain, const storage_rules& unit, const price_question& asked,
                     double share) {
  const std::array rates{unit.inflow_kwh(-1), -unit.inflow_kwh(1)};
  const std::array least_kw{0.0, -unit.discharge_kw};
  const std::array most_kw{unit.charge_kw, 0.0};
  const double lean_kw = share * unit.size_kw() * 0x1p-63;
  auto noise = asked.side_seed | 1U;
  for (std::size_t step = 0; step < chain.steps; ++step) {
    noise *= noise_factor;
    const std::size_t side = asked.centre_kw[unit.arrive + step] >
                             lean_kw * static_cast<double>(static_cast<std::int64_t>(noise));
    chain.set(step, chain.pieces.origin_kw[step], rates[side], least_kw[side], most_kw[side],
              rates[side]);
  }
}

bool can_reach_final(const store_chain& chain) {
  const auto& pieces = chain.pieces;
  return std::transform_reduce(pieces.most_kw.data(), pieces.most_kw.data() + chain.steps,
                               pieces.kwh_per_kw.data(), 0.0) >= chain.floor_kwh[chain.steps - 1];
}

/// Narrows the pieces of a price round to a timetable's bands. A step that has only one side of
/// zero left is exact there.
void narrow(store_chain& chain, const storage_rules& unit, std::span<const load_band> bands,
            double wear_kw) {
  const double gain = unit.inflow_kwh(-1);
  const double drain = -unit.inflow_kwh(1);
  auto& pieces = chain.pieces;
  for (std::size_t step = 0; step < chain.steps; ++step) {
    const auto [least_kw, most_kw] = bands[step];
    const bool has_both = least_kw < 0 && most_kw > 0;
    if (chain.pieces_a_step == 1) {
      const bool charges = has_both ? pieces.most_kw[step] > 0 : least_kw >= 0;
      const double rate = charges ? gain : drain;
      chain.set(step, pieces.origin_kw[step], rate, charges ? std::max(least_kw, 0.0) : least_kw,
                charges ? most_kw : 0, rate);
      continue;
    }
    const double load_kw = pieces.load_kw[step];
    chain.set(2 * step, has_both ? pieces.origin_kw[2 * step] : load_kw + wear_kw, drain,
              std::min(least_kw, 0.0), 0, drain);
    chain.set(2 * step + 1, has_both ? pieces.origin_kw[2 * step + 1] : load_kw - wear_kw, gain,
              std::max(least_kw, 0.0), most_kw, gain);
  }
}

/// For a chain with one piece a step.
bool can_keep_limits(const store_chain& chain) {
  const auto& pieces = chain.pieces;
  double least_kwh = 0;
  double most_kwh = 0;
  for (std::size_t step = 0; step < chain.steps && least_kwh <= most_kwh; ++step) {
    const double rate = pieces.kwh_per_kw[step];
    least_kwh = std::max(least_kwh + rate * pieces.least_kw[step], chain.floor_kwh[step]);
    most_kwh = std::min(most_kwh + rate * pieces.most_kw[step], chain.ceiling_kwh[step]);
  }
  return least_kwh <= most_kwh;
}

/// The pieces hold the store's largest powers so far.
void keep_to_timetable(store_chain& chain, const storage_rules& unit, const price_question& asked,
                       const schedule& natural_kw, double wear_kw, bool fixes_sides) {
  const auto bands = set_limits(chain, unit, asked.centre_kw, asked.is_relaxed);
  if (asked.is_frugal)
    for_each_lead_in(unit, asked.over, [&](std::size_t t) {
      bands[t - unit.arrive].hold_back(-natural_kw[t], -asked.centre_kw[t]);
    });
  narrow(chain, unit, bands, wear_kw);
  if (fixes_sides && !can_keep_limits(chain)) {
    set_fixed_sides(chain, unit, asked, 0);
    narrow(chain, unit, bands, wear_kw);
  }
}

std::vector<store_chain::soft_floor> soft_floors_of(const storage_rules& unit,
                                                    const soft_targets& soft) {
  std::vector<store_chain::soft_floor> floors;
  double unfilled_kwh = unit.start_kwh;
  for (auto t = unit.arrive; const auto& target : soft.all) {
    for (; unit.timetable && t <= target.interval; ++t)
      unfilled_kwh -= unit.step(t).used_kwh;
    floors.push_back(store_chain::soft_floor::of(soft, target, unit.size_kw(),
                                                 target.interval - unit.arrive,
                                                 target.level_kwh - unfilled_kwh));
  }
  return floors;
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
    auto& chain = chain_of(unit, goal.manhattan ? 3 : 2);
    const auto bands =
        unit.timetable ? set_limits(chain, unit, start_kw, is_relaxed) : std::span<load_band>{};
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

store_chain& chain_at_prices(const storage_rules& unit, const price_question& asked,
                             double cost_per_kw, const schedule& natural_kw) {
  const bool is_two_sided = unit.discharge_kw > 0;
  const bool fixes_sides = is_two_sided && unit.efficiency < 1 && asked.fixes_sides;
  const std::size_t each = is_two_sided && !fixes_sides ? 2 : 1;
  auto& chain = chain_of(unit, each);
  auto& wanted_kw = each == 1 ? chain.pieces.origin_kw : chain.pieces.load_kw;
  const double size_kw = unit.size_kw();
  const double wear_kw =
      size_kw * asked.cost_scale * cost_per_kw; // What its cost takes off a load.
  for (std::size_t step = 0; step < chain.steps; ++step)
    wanted_kw[step] = -asked.centre_kw[unit.arrive + step] - (is_two_sided ? 0 : wear_kw);

  const auto end = std::min(unit.depart, asked.first() + asked.signal.size());
  for (auto t = std::max(unit.arrive, asked.first()); t < end; ++t)
    wanted_kw[t - unit.arrive] -= size_kw * asked.signal[t - asked.first()];

  const auto hold_back = [&] {
    if (asked.is_frugal)
      for_each_lead_in(unit, asked.over, [&](std::size_t t) {
        const auto piece = (t - unit.arrive) * each;
        chain.pieces.least_kw[piece] = 0;
        chain.pieces.most_kw[piece + each - 1] = -natural_kw[t];
        if (fixes_sides)
          chain.pieces.slope[piece] = chain.pieces.kwh_per_kw[piece] = unit.inflow_kwh(-1);
      });
  };
  if (fixes_sides)
    set_fixed_sides(chain, unit, asked, near_rest_share);
  else if (is_two_sided)
    set_both_sides(chain, unit, asked, wear_kw);
  else
    set_charging(chain, unit);
  if (unit.timetable) {
    keep_to_timetable(chain, unit, asked, natural_kw, wear_kw, fixes_sides);
  } else {
    hold_back();
    if (fixes_sides && !can_reach_final(chain)) {
      set_fixed_sides(chain, unit, asked, 0);
      hold_back();
    }
  }
  return chain;
}

store_chain& solve_at_prices(const storage_rules& unit, const price_question& asked,
                             double cost_per_kw, const schedule& natural_kw, double& hint) {
  auto& chain = chain_at_prices(unit, asked, cost_per_kw, natural_kw);
  chain.solve(unit.capacity_kwh, hint, soft_floors_of(unit, asked.soft));
  return chain;
}

schedule schedule_of(const storage_rules& unit, const store_chain& solved) {
  schedule power_kw(unit.intervals);
  solved.write(-1, power_kw);
  // A store at rest is left with the rounding of its value of energy.
  const double rest_kw =
      1e-3 * rounding * std::min(unit.size_kw(), unit.capacity_kwh / unit.step_hours);
  for (auto t = unit.arrive; t < unit.depart; ++t)
    power_kw[t] = std::abs(power_kw[t]) < rest_kw ? 0 : power_kw[t];
  return power_kw;
}

double most_profit_of(const storage_rules& unit, std::span<const double> eur_per_kw,
                      double cost_per_kw) {
  if (unit.discharge_kw == 0 && !unit.timetable)
    return most_profit_by_charging(unit, eur_per_kw, cost_per_kw);
  store_relaxation store{unit.start_kwh, unit.capacity_kwh, 1};
  for (auto t = unit.arrive; t < unit.depart; ++t) {
    const auto rule = unit.step(t);
    const auto at = [&](double power_kw) {
      return outcome{unit.inflow_kwh(power_kw) - rule.used_kwh,
                     eur_per_kw[t] * power_kw - cost_per_kw * std::abs(power_kw)};
    };
    store.step({at(rule.discharge_kw), at(0), at(-rule.charge_kw)}, rule.floor_kwh,
               rule.ceiling_kwh);
  }
  return store.most_earned(unit.final_kwh);
}

} // namespace cohort::core
