#include "models/store/chain.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/store/chain.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cohort::core::chain::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Most stretches are short, so wider vectors would be mostly masked.
using doubles = hn::CappedTag<double, 4>;

constexpr double endless = std::numeric_limits<double>::infinity();

/// Newton's method ends in a step or two from a good start. After so many it is on a staircase.
constexpr int most_newton_steps = 12;

/// The share of the store within which a level is at its limit: a thousandth of what checks allow.
constexpr double precision = 1e-12;

class solver {
public:
  solver(store_chain& chain, double store_kwh)
      : chain_(chain), origin_(chain.pieces.origin_kw.data()), slope_(chain.pieces.slope.data()),
        least_(chain.pieces.least_kw.data()), most_(chain.pieces.most_kw.data()),
        rate_(chain.pieces.kwh_per_kw.data()), load_(chain.pieces.load_kw.data()),
        free_(chain.pieces.free_rate.data()), each_(chain.pieces_a_step),
        tolerance_kwh_(precision * store_kwh) {}

  void solve(double& hint) {
    auto& stretches = chain_.stretches;
    stretches.clear();
    double level_kwh = 0;
    for (std::size_t first = 0; first < chain_.steps;) {
      // What follows the last touch of a limit is free, and stored energy is worth nothing there.
      const auto touch = worst_violation(first, chain_.steps, level_kwh, 0, true);
      if (touch.end == 0) {
        stretches.push_back({first, chain_.steps, 0, false});
        return;
      }
      const double value =
          divide(first, touch.end, level_kwh, touch.level_kwh, first == 0 ? hint : 0);
      if (first == 0)
        hint = value;
      first = touch.end;
      level_kwh = touch.level_kwh;
    }
  }

private:
  struct touch_point {
    std::size_t end = 0; ///< The step after it, or 0 if there is none.
    double level_kwh = 0;
  };

  struct reading {
    double kwh = 0;
    double slope = 0;
  };

  /// Solves steps whose levels at both ends are known, and returns the value that balances them.
  double divide(std::size_t first, std::size_t end, double from_kwh, double to_kwh, double guess) {
    const double whole = balance(first * each_, end * each_, to_kwh - from_kwh, guess);
    for (double value = whole;;) {
      const auto touch = chain_.only_last_limits || end - first == 1
                             ? touch_point{}
                             : worst_violation(first, end - 1, from_kwh, value, false);
      if (touch.end == 0) {
        chain_.stretches.push_back({first, end, value, true});
        return whole;
      }
      // Only the shorter half is a further call, so the stack stays shallow.
      if (touch.end - first < end - touch.end) {
        divide(first, touch.end, from_kwh, touch.level_kwh, value);
        first = touch.end;
        from_kwh = touch.level_kwh;
      } else {
        divide(touch.end, end, touch.level_kwh, to_kwh, value);
        end = touch.end;
        to_kwh = touch.level_kwh;
      }
      value = balance(first * each_, end * each_, to_kwh - from_kwh, value);
    }
  }

  touch_point worst_violation(std::size_t first, std::size_t end, double level_kwh, double value,
                              bool needs_loads) {
    const double* floor = chain_.floor_kwh.data();
    const double* ceiling = chain_.ceiling_kwh.data();
    if (needs_loads) {
      const double kwh = read(first * each_, end * each_, value).kwh;
      if (chain_.only_last_limits) {
        const double limit = std::clamp(level_kwh + kwh, floor[end - 1], ceiling[end - 1]);
        return {std::abs(level_kwh + kwh - limit) > tolerance_kwh_ ? end : 0, limit};
      }
    }
    return each_ == 1   ? worst_level<1>(first, end, level_kwh)
           : each_ == 2 ? worst_level<2>(first, end, level_kwh)
                        : worst_level<3>(first, end, level_kwh);
  }

  template <std::size_t Each>
  touch_point worst_level(std::size_t first, std::size_t end, double level_kwh) {
    const double* floor = chain_.floor_kwh.data();
    const double* ceiling = chain_.ceiling_kwh.data();
    double* levels = chain_.level_kwh.data();
    for (auto t = first; t < end; ++t) {
      double kwh = load_[t * Each] * rate_[t * Each];
      for (std::size_t k = 1; k < Each; ++k)
        kwh += load_[t * Each + k] * rate_[t * Each + k];
      levels[t] = level_kwh += kwh;
    }
    const doubles d;
    const auto beyond = [&](std::size_t t) HWY_ATTR {
      const auto level = hn::LoadU(d, levels + t);
      return hn::IfThenElseZero(hn::FirstN(d, end - t),
                                hn::Max(hn::Sub(hn::LoadU(d, floor + t), level),
                                        hn::Sub(level, hn::LoadU(d, ceiling + t))));
    };
    auto worst = hn::Zero(d);
    for (auto t = first; t < end; t += hn::Lanes(d))
      worst = hn::Max(worst, beyond(t));
    worst = hn::MaxOfLanes(d, worst);
    if (hn::GetLane(worst) > tolerance_kwh_)
      for (auto t = first; t < end; t += hn::Lanes(d))
        if (const auto lane = hn::FindFirstTrue(d, hn::Eq(beyond(t), worst)); lane >= 0) {
          t += static_cast<std::size_t>(lane);
          return {t + 1, levels[t] < floor[t] ? floor[t] : ceiling[t]};
        }
    return {};
  }

  /// Sets the pieces' loads at a value, and adds up what they store.
  HWY_INLINE reading read(std::size_t first, std::size_t end, double value) {
    const doubles d;
    const auto v = hn::Set(d, value);
    auto kwh = hn::Zero(d);
    auto steepness = hn::Zero(d);
    auto load = v;
    auto free = v;
    const auto add_up = [&](std::size_t i, auto rate) HWY_ATTR __attribute__((always_inline)) {
      const auto slope = hn::LoadU(d, slope_ + i);
      const auto least = hn::LoadU(d, least_ + i);
      const auto most = hn::LoadU(d, most_ + i);
      const auto wanted = hn::Add(hn::Mul(slope, v), hn::LoadU(d, origin_ + i));
      load = hn::Min(hn::Max(wanted, least), most);
      free = hn::IfThenElseZero(hn::And(hn::Ge(wanted, least), hn::Lt(wanted, most)), rate);
      kwh = hn::Add(kwh, hn::Mul(load, rate));
      steepness = hn::Add(steepness, hn::Mul(slope, free));
    };
    auto i = first;
    for (; i + hn::Lanes(d) <= end; i += hn::Lanes(d)) {
      add_up(i, hn::LoadU(d, rate_ + i));
      hn::StoreU(load, d, load_ + i);
      hn::StoreU(free, d, free_ + i);
    }
    const auto own = hn::FirstN(d, end - i);
    add_up(i, hn::IfThenElseZero(own, hn::LoadU(d, rate_ + i)));
    hn::StoreU(hn::IfThenElse(own, load, hn::LoadU(d, load_ + i)), d, load_ + i);
    hn::StoreU(hn::IfThenElse(own, free, hn::LoadU(d, free_ + i)), d, free_ + i);
    return {hn::GetLane(hn::SumOfLanes(d, kwh)), hn::GetLane(hn::SumOfLanes(d, steepness))};
  }

  /// The value at which the pieces store so much, by Newton's method within a shrinking bracket.
  double balance(std::size_t first, std::size_t end, double goal_kwh, double value) {
    double below = -endless;
    double above = endless;
    double below_kwh = 0;
    double above_kwh = 0;
    for (int step = 0; step < most_newton_steps; ++step) {
      const auto [kwh, slope] = read(first, end, value);
      const double missing_kwh = goal_kwh - kwh;
      if (std::abs(missing_kwh) <= tolerance_kwh_)
        return value;
      (missing_kwh > 0 ? below : above) = value;
      (missing_kwh > 0 ? below_kwh : above_kwh) = kwh;
      const double next =
          slope > 0 ? value + missing_kwh / slope : beyond_flat(first, end, value, missing_kwh);
      if (next > below && next < above)
        value = next;
      else if (std::isfinite(above - below))
        // The secant, but well inside the bracket: it creeps where one end is on a long flat.
        value = std::lerp(below, above,
                          std::clamp((goal_kwh - below_kwh) / (above_kwh - below_kwh), 0.2, 0.8));
      else
        break;
    }
    return balance_at_corners(first, end, goal_kwh, below, above);
  }

  /// Where all pieces are at a limit: the nearest value at which one alone would store the rest.
  double beyond_flat(std::size_t first, std::size_t end, double value, double missing_kwh) const {
    const doubles d;
    const bool rises = missing_kwh > 0;
    const auto way = hn::Set(d, rises ? 1 : -1);
    const auto missing = hn::Set(d, missing_kwh);
    auto nearest = hn::Set(d, endless);
    for (auto i = first; i < end; i += hn::Lanes(d)) {
      const auto load = hn::LoadU(d, load_ + i);
      const auto rate = hn::LoadU(d, rate_ + i);
      const auto reached =
          hn::Div(hn::Add(hn::Mul(hn::Sub(load, hn::LoadU(d, origin_ + i)), rate), missing),
                  hn::Mul(hn::LoadU(d, slope_ + i), rate));
      const auto has_room =
          hn::And(hn::FirstN(d, end - i), hn::Ne(load, hn::LoadU(d, (rises ? most_ : least_) + i)));
      nearest = hn::IfThenElse(has_room, hn::Min(nearest, hn::Mul(way, reached)), nearest);
    }
    const double found = hn::GetLane(hn::MinOfLanes(d, nearest));
    return std::isinf(found) ? value : rises ? found : -found;
  }

  /// The same by bisection over the pieces' corners. It blends the loads at the two corners around
  /// the goal, which keeps the energy exact however steep a piece is.
  double balance_at_corners(std::size_t first, std::size_t end, double goal_kwh, double below,
                            double above) {
    auto& corners = chain_.workspace;
    corners.clear();
    double farthest = 1;
    for (auto i = first; i < end; ++i)
      for (const double limit : {least_[i], most_[i]}) {
        const double corner = (limit - origin_[i]) / slope_[i];
        farthest = std::max(farthest, 2 * std::abs(corner));
        if (corner > below && corner < above && least_[i] < most_[i])
          corners.push_back(corner);
      }
    below = std::isinf(below) ? std::min(above, 0.0) - farthest : below;
    above = std::isinf(above) ? std::max(below, 0.0) + farthest : above;
    for (std::span left{corners}; !left.empty();) {
      const auto half = left.size() / 2;
      std::ranges::nth_element(left, left.begin() + static_cast<std::ptrdiff_t>(half));
      const bool is_short = read(first, end, left[half]).kwh < goal_kwh;
      (is_short ? below : above) = left[half];
      left = is_short ? left.subspan(half + 1) : left.first(half);
    }
    const double most_kwh = read(first, end, above).kwh;
    corners.assign(load_ + first, load_ + end);
    const double least_kwh = read(first, end, below).kwh;
    const double part = most_kwh > least_kwh
                            ? std::clamp((goal_kwh - least_kwh) / (most_kwh - least_kwh), 0.0, 1.0)
                            : 0;
    for (auto i = first; i < end; ++i)
      load_[i] = std::lerp(load_[i], corners[i - first], part);
    return std::lerp(below, above, part);
  }

  store_chain& chain_;
  const double* origin_;
  const double* slope_;
  const double* least_;
  const double* most_;
  const double* rate_;
  double* load_;
  double* free_;
  std::size_t each_;
  double tolerance_kwh_;
};

void run_solve(store_chain& chain, double store_kwh, double& hint) {
  solver(chain, store_kwh).solve(hint);
}

HWY_INLINE double sum_of_squares(const double* numbers, std::size_t count) {
  const doubles d;
  auto sums = hn::Zero(d);
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto own = hn::IfThenElseZero(hn::FirstN(d, count - i), hn::LoadU(d, numbers + i));
    sums = hn::Add(sums, hn::Mul(own, own));
  }
  return hn::GetLane(hn::SumOfLanes(d, sums));
}

/// A stretch's free loads follow the signal, less what keeps a tight stretch's energy: with their
/// rates r, the derivative is the size times I - r r' / |r|^2. A soft floor lets energy pass to the
/// next stretch. Eliminating the stretches in their order then carries a part of r on.
void add_stretches(const store_chain& chain, double* rate, double size_kw, std::size_t window,
                   std::size_t to, price_sums& sums) {
  const auto start = chain.first_interval;
  std::size_t first = 0;
  double give = 0;
  double carried = 0;
  for (const auto& own : chain.stretches) {
    if (!own.is_tight)
      continue;
    first = give > 0 ? first : own.first;
    for (auto step = first; step < own.first; ++step)
      rate[step] *= carried;
    const double squares =
        sum_of_squares(rate + own.first, own.end - own.first) + give * (1 - carried) + own.give;
    const auto end = std::min(start + own.end, to);
    if (const auto t = std::max(start + first, window); t < end && squares > 0)
      sums.coupling.add_outer(t - window, {rate + (t - start), end - t}, -size_kw / squares);
    give = own.give;
    carried = give > 0 ? give / squares : 0;
  }
}

void run_add_answer(store_chain& chain, const price_question& asked, double sign, double size_kw,
                    price_sums& sums) {
  const auto steps = chain.steps;
  const double* HWY_RESTRICT loads = chain.pieces.load_kw.data();
  double* HWY_RESTRICT rates = chain.pieces.free_rate.data();
  chain.workspace.resize(std::max(chain.workspace.size(), 3 * steps + 4));
  double* HWY_RESTRICT work = chain.workspace.data();
  if (chain.pieces_a_step == 2) {
    for (std::size_t t = 0; t < steps; ++t) {
      work[steps + t] = loads[2 * t] + loads[2 * t + 1];
      work[2 * steps + t] = rates[2 * t] + rates[2 * t + 1];
    }
  }
  const double* load_kw = chain.pieces_a_step == 2 ? work + steps : loads;
  double* rate = chain.pieces_a_step == 2 ? work + 2 * steps : rates;

  const auto start = chain.first_interval;
  const double* centre_kw = asked.centre_kw.data() + start;
  for (std::size_t t = 0; t < steps; ++t)
    work[t] = sign * load_kw[t] - centre_kw[t];
  sums.departure += sum_of_squares(work, steps) / (2 * size_kw);
  sums.size_kw += size_kw;

  // These are intervals of the horizon.
  const auto window = asked.first();
  const auto from = std::max(start, window);
  const auto to = std::min(start + steps, window + asked.signal.size());
  double* HWY_RESTRICT supplied_kw = sums.supplied_kw.data();
  double* HWY_RESTRICT free_kw = sums.free_kw.data();
  for (auto t = from; t < to; ++t) {
    supplied_kw[t - window] += sign * load_kw[t - start];
    free_kw[t - window] += rate[t - start] > 0 ? size_kw : 0;
  }
  if (asked.wants_coupling)
    add_stretches(chain, rate, size_kw, window, to, sums);
}

} // namespace cohort::core::chain::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cohort::core {
namespace chain {

HWY_EXPORT(run_solve);
HWY_EXPORT(run_add_answer);

} // namespace chain

using namespace chain;

store_chain& store_chain::scratch(std::size_t first, std::size_t steps, std::size_t pieces_a_step) {
  thread_local store_chain own;
  own.first_interval = first;
  own.steps = steps;
  own.pieces_a_step = pieces_a_step;
  own.only_last_limits = false;
  own.lack_cost = 0;
  constexpr std::size_t beyond = 4; // The last vector may reach past the last piece.
  auto& [origin_kw, slope, least_kw, most_kw, kwh_per_kw, load_kw, free_rate] = own.pieces;
  if (const auto needed = steps * pieces_a_step + beyond; load_kw.size() < needed)
    for (auto* list : {&origin_kw, &slope, &least_kw, &most_kw, &kwh_per_kw, &load_kw, &free_rate,
                       &own.floor_kwh, &own.ceiling_kwh, &own.level_kwh})
      list->resize(needed, 1);
  return own;
}

void store_chain::solve(double store_kwh, double& hint) {
  HWY_DYNAMIC_DISPATCH(run_solve)(*this, store_kwh, hint);
}

void store_chain::add_answer(const price_question& asked, double sign, double size_kw,
                             double cost_per_kw, price_sums& sums) {
  if (const double scaled = asked.cost_scale * cost_per_kw; scaled != 0)
    for (std::size_t step = 0; step < steps; ++step)
      sums.scaled_cost += scaled * std::abs(load_kw(step));
  if (lack_cost != 0)
    sums.scaled_cost += lack_cost / size_kw;
  HWY_DYNAMIC_DISPATCH(run_add_answer)(*this, asked, sign, size_kw, sums);
}

void store_chain::write(double sign, schedule& power_kw) const {
  for (std::size_t step = 0; step < steps; ++step)
    power_kw[first_interval + step] = sign * load_kw(step) + 0.0; // -0 + 0 is 0
}

} // namespace cohort::core
#endif
