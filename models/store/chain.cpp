#include "models/store/chain.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/store/chain.cpp"
#include <hwy/foreach_target.h>

#include "numerics/vector_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace cohort::core::chain::HWY_NAMESPACE {
using namespace vectors::HWY_NAMESPACE;

constexpr double endless = std::numeric_limits<double>::infinity();

/// Newton's method ends in a step or two from a good start. After so many it is on a staircase.
constexpr int most_newton_steps = 12;

/// The share of the store within which a level is at its limit: a thousandth of what checks allow.
constexpr double precision = 1e-12;

/// It settles the stretches from the first to the last. So a vector may spill over a range's end,
/// where nothing is settled yet. `Pieces` is the number for each step, or 0 for any.
template <std::size_t Pieces>
class solver {
public:
  solver(store_chain& chain, double store_kwh)
      : chain_(chain), first_(chain.pieces(0)), stride_(first_.slope - first_.origin_kw),
        tolerance_kwh_(precision * store_kwh) {}

  void solve(double& hint) {
    if (chain_.only_last_limits)
      return solve_as_one(hint);
    chain_.stretches.clear();
    double level_kwh = 0;
    for (std::size_t first = 0; first < chain_.steps;) {
      // What follows the last touch of a limit is free, and stored energy is worth nothing there.
      read(first, chain_.steps, 0);
      auto touch = worst_violation(first, chain_.steps, level_kwh);
      if (touch.end == 0) {
        chain_.stretches.push_back({first, chain_.steps, 0, false});
        return;
      }
      const double value =
          balance(first, touch.end, touch.level_kwh - level_kwh, first == 0 ? hint : 0);
      hint = first == 0 ? value : hint;
      divide(first, level_kwh, touch, value);
      first = touch.end;
      level_kwh = touch.level_kwh;
    }
  }

private:
  using touch_point = store_chain::touch;

  std::size_t pieces() const { return Pieces > 0 ? Pieces : chain_.pieces_a_step; }

  /// Where the k-th piece of a step lies in each list.
  std::ptrdiff_t place(std::size_t step, std::size_t k) const {
    return static_cast<std::ptrdiff_t>(step) + 5 * static_cast<std::ptrdiff_t>(k) * stride_;
  }

  /// A positive value holds the store at its floor, and a negative one at its ceiling.
  void solve_as_one(double& hint) {
    const auto end = chain_.steps;
    chain_.stretches.resize(1);
    const double floor_kwh = chain_.floor_kwh[end - 1];
    const double ceiling_kwh = chain_.ceiling_kwh[end - 1];
    double value = 0;
    if (hint != 0 && std::isfinite(hint > 0 ? floor_kwh : ceiling_kwh))
      value = balance(0, end, hint > 0 ? floor_kwh : ceiling_kwh, hint, 0);
    if (value == 0) {
      const double kwh = read(0, end, 0);
      const double limit_kwh = std::min(std::max(kwh, floor_kwh), ceiling_kwh);
      if (std::abs(kwh - limit_kwh) <= tolerance_kwh_) {
        hint = 0;
        chain_.stretches[0] = {0, end, 0, false};
        return;
      }
      value = balance(0, end, limit_kwh, 0);
    }
    hint = value;
    chain_.stretches[0] = {0, end, value, true, steepness_};
  }

  /// Solves the steps up to a touch, which have just been balanced at this value.
  void divide(std::size_t first, double level_kwh, touch_point last, double value) {
    auto& ahead = chain_.touches;
    ahead.clear();
    while (true) {
      if (const auto inner = worst_violation(first, last.end - 1, level_kwh); inner.end != 0) {
        ahead.push_back({last.end, last.level_kwh, value});
        last = inner;
      } else {
        chain_.stretches.push_back({first, last.end, value, true, steepness_});
        if (ahead.empty())
          return;
        first = last.end;
        level_kwh = last.level_kwh;
        last = ahead.back();
        ahead.pop_back();
        value = last.guess;
      }
      value = balance(first, last.end, last.level_kwh - level_kwh, value);
    }
  }

  touch_point worst_violation(std::size_t first, std::size_t end, double level_kwh) const {
    const double* floor = chain_.floor_kwh.data();
    const double* ceiling = chain_.ceiling_kwh.data();
    const double* stored = chain_.stored_kwh.data();
    double* levels = chain_.workspace.data();
    for (auto t = first; t < end; ++t)
      levels[t] = level_kwh += stored[t];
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

  /// Sets the steps' loads at a value, and adds up what they store.
  HWY_INLINE double read(std::size_t first, std::size_t end, double value) {
    const doubles d;
    const auto v = hn::Set(d, value);
    const auto [origins, slopes, leasts, mosts, rates] = first_;
    double* const load_kw = chain_.load_kw.data();
    double* const stored_kwh = chain_.stored_kwh.data();
    double* const free_rate = chain_.free_rate.data();
    auto all_kwh = hn::Zero(d);
    auto all_steepness = hn::Zero(d);
    auto left = hn::Sub(hn::Set(d, static_cast<double>(end - first)), hn::Iota(d, 0));
    for (auto t = first; t < end; t += hn::Lanes(d)) {
      auto load = v;
      auto kwh = v;
      auto free = v;
      auto steepness = v;
      for (std::size_t k = 0; k < pieces(); ++k) {
        const auto at = place(t, k);
        const auto slope = hn::LoadU(d, slopes + at);
        const auto least = hn::LoadU(d, leasts + at);
        const auto most = hn::LoadU(d, mosts + at);
        const auto rate = hn::LoadU(d, rates + at);
        const auto wanted = hn::Add(hn::Mul(slope, v), hn::LoadU(d, origins + at));
        const auto own = hn::Min(hn::Max(wanted, least), most);
        const auto own_free =
            hn::IfThenElseZero(hn::And(hn::Ge(wanted, least), hn::Lt(wanted, most)), rate);
        load = k == 0 ? own : hn::Add(load, own);
        kwh = k == 0 ? hn::Mul(own, rate) : hn::Add(kwh, hn::Mul(own, rate));
        free = k == 0 ? own_free : hn::Add(free, own_free);
        steepness =
            k == 0 ? hn::Mul(slope, own_free) : hn::Add(steepness, hn::Mul(slope, own_free));
      }
      hn::StoreU(load, d, load_kw + t);
      hn::StoreU(kwh, d, stored_kwh + t);
      hn::StoreU(free, d, free_rate + t);
      const auto counts = hn::Gt(left, hn::Zero(d));
      all_kwh = hn::Add(all_kwh, hn::IfThenElseZero(counts, kwh));
      all_steepness = hn::Add(all_steepness, hn::IfThenElseZero(counts, steepness));
      left = hn::Sub(left, hn::Set(d, static_cast<double>(hn::Lanes(d))));
    }
    steepness_ = sum_of(d, all_steepness);
    return sum_of(d, all_kwh);
  }

  /// The value at which the steps store so much, by Newton's method within a shrinking bracket. If
  /// that lies beyond the `barrier`, the barrier comes back instead.
  double balance(std::size_t first, std::size_t end, double goal_kwh, double value,
                 double barrier = endless) {
    const bool is_above = value > barrier;
    const auto barred = [&](double next) {
      return is_above ? std::max(next, barrier) : std::min(next, barrier);
    };
    double below = -endless;
    double above = endless;
    double below_kwh = 0;
    double above_kwh = 0;
    for (int step = 0; step < most_newton_steps; ++step) {
      const double kwh = read(first, end, value);
      const double missing_kwh = goal_kwh - kwh;
      if (std::abs(missing_kwh) <= tolerance_kwh_ ||
          (value == barrier && (missing_kwh < 0) == is_above))
        return value;
      (missing_kwh > 0 ? below : above) = value;
      (missing_kwh > 0 ? below_kwh : above_kwh) = kwh;
      const double next = barred(steepness_ > 0 ? value + missing_kwh / steepness_
                                                : beyond_flat(first, end, value, missing_kwh));
      if (next > below && next < above)
        value = next;
      else if (std::isfinite(above - below))
        // The secant, but well inside the bracket: it creeps where one end is on a long flat.
        value = std::lerp(below, above,
                          std::clamp((goal_kwh - below_kwh) / (above_kwh - below_kwh), 0.2, 0.8));
      else
        break;
    }
    return barred(balance_at_corners(first, end, goal_kwh, below, above));
  }

  /// Where all pieces are at a limit: the nearest value at which one alone would store the rest.
  double beyond_flat(std::size_t first, std::size_t end, double value, double missing_kwh) const {
    const doubles d;
    const bool rises = missing_kwh > 0;
    const auto way = hn::Set(d, rises ? 1 : -1);
    const auto missing = hn::Set(d, missing_kwh);
    auto nearest = hn::Set(d, endless);
    for (auto t = first; t < end; t += hn::Lanes(d))
      for (std::size_t k = 0; k < pieces(); ++k) {
        const auto at = place(t, k);
        const auto origin = hn::LoadU(d, first_.origin_kw + at);
        const auto slope = hn::LoadU(d, first_.slope + at);
        const auto least = hn::LoadU(d, first_.least_kw + at);
        const auto most = hn::LoadU(d, first_.most_kw + at);
        const auto rate = hn::LoadU(d, first_.kwh_per_kw + at);
        const auto load =
            hn::Min(hn::Max(hn::Add(hn::Mul(slope, hn::Set(d, value)), origin), least), most);
        const auto reached =
            hn::Div(hn::Add(hn::Mul(hn::Sub(load, origin), rate), missing), hn::Mul(slope, rate));
        const auto has_room = hn::And(hn::FirstN(d, end - t), hn::Ne(load, rises ? most : least));
        nearest = hn::IfThenElse(has_room, hn::Min(nearest, hn::Mul(way, reached)), nearest);
      }
    const double found = hn::GetLane(hn::MinOfLanes(d, nearest));
    return std::isinf(found) ? value : rises ? found : -found;
  }

  /// The same by bisection over the pieces' corners. It blends the loads at the two corners around
  /// the goal, which keeps the energy exact however steep a piece is.
  HWY_NOINLINE double balance_at_corners(std::size_t first, std::size_t end, double goal_kwh,
                                         double below, double above) {
    std::size_t count = 0;
    double* const corners = chain_.workspace.data();
    double farthest = 1;
    for (auto t = first; t < end; ++t)
      for (std::size_t k = 0; k < pieces(); ++k) {
        const auto own = chain_.at(t, k);
        for (const double limit : {own.least_kw, own.most_kw}) {
          const double corner = corners[count] = (limit - own.origin_kw) / own.slope;
          farthest = std::max(farthest, 2 * std::abs(corner));
          count += corner > below && corner < above && own.least_kw < own.most_kw ? 1 : 0;
        }
      }
    below = std::isinf(below) ? std::min(above, 0.0) - farthest : below;
    above = std::isinf(above) ? std::max(below, 0.0) + farthest : above;
    for (std::span left{corners, count}; !left.empty();) {
      const auto half = left.size() / 2;
      std::ranges::nth_element(left, left.begin() + static_cast<std::ptrdiff_t>(half));
      const bool is_short = read(first, end, left[half]) < goal_kwh;
      (is_short ? below : above) = left[half];
      left = is_short ? left.subspan(half + 1) : left.first(half);
    }
    const double most_kwh = read(first, end, above);
    double* const upper_kw = corners;
    double* const upper_kwh = corners + chain_.steps;
    std::copy(&chain_.load_kw[first], &chain_.load_kw[end], upper_kw + first);
    std::copy(&chain_.stored_kwh[first], &chain_.stored_kwh[end], upper_kwh + first);
    const double least_kwh = read(first, end, below);
    const double part = most_kwh > least_kwh
                            ? std::clamp((goal_kwh - least_kwh) / (most_kwh - least_kwh), 0.0, 1.0)
                            : 0;
    for (auto t = first; t < end; ++t) {
      chain_.load_kw[t] = std::lerp(chain_.load_kw[t], upper_kw[t], part);
      chain_.stored_kwh[t] = std::lerp(chain_.stored_kwh[t], upper_kwh[t], part);
    }
    return std::lerp(below, above, part);
  }

  store_chain& chain_;
  store_chain::piece_of<double*> first_;
  std::ptrdiff_t stride_;
  double tolerance_kwh_;
  double steepness_ = 0; ///< At the last reading.
};

void run_solve(store_chain& chain, double store_kwh, double& hint) {
  switch (chain.pieces_a_step) {
  case 1:
    return solver<1>(chain, store_kwh).solve(hint);
  case 2:
    return solver<2>(chain, store_kwh).solve(hint);
  case 3:
    return solver<3>(chain, store_kwh).solve(hint);
  case 4:
    return solver<4>(chain, store_kwh).solve(hint);
  default:
    return solver<0>(chain, store_kwh).solve(hint);
  }
}

void run_weigh_pieces(store_chain& chain) {
  const doubles d;
  const auto value = hn::Set(d, chain.final_value);
  for (std::size_t k = 0; k < chain.pieces_a_step; ++k) {
    const auto own = chain.pieces(k);
    for (std::size_t t = 0; t < chain.steps; t += hn::Lanes(d)) {
      const auto is_step = hn::FirstN(d, chain.steps - t);
      auto slope = hn::LoadU(d, own.slope + t);
      if (chain.has_losses) {
        const auto worth = hn::IfThenElse(is_step, hn::LoadU(d, &chain.worth[t]), hn::Set(d, 1));
        slope = hn::Mul(slope, worth);
        hn::StoreU(slope, d, own.slope + t);
        hn::StoreU(hn::Mul(hn::LoadU(d, own.kwh_per_kw + t), worth), d, own.kwh_per_kw + t);
      }
      hn::StoreU(hn::Add(hn::LoadU(d, own.origin_kw + t),
                         hn::IfThenElseZero(is_step, hn::Mul(slope, value))),
                 d, own.origin_kw + t);
    }
  }
}

/// A stretch's free loads follow the signal, less what keeps a tight stretch's energy: with their
/// rates r, the derivative is the size times I - r r' / |r|^2. A soft floor lets energy pass to the
/// next stretch. Eliminating the stretches in their order then carries a part of r on.
void add_stretches(store_chain& chain, double size_kw, std::size_t window, std::size_t to,
                   price_sums& sums) {
  double* const rate = chain.free_rate.data();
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
    const double squares = own.steepness + give * (1 - carried) + own.give;
    const auto end = std::min(start + own.end, to);
    if (const auto t = std::max(start + first, window); t < end && squares > 0)
      sums.coupling.add_outer(t - window, {rate + (t - start), end - t}, -size_kw / squares);
    give = own.give;
    carried = give > 0 ? give / squares : 0;
  }
}

void run_add_answer(store_chain& chain, const price_question& asked, double sign, double size_kw,
                    double scaled_cost, price_sums& sums) {
  const auto start = chain.first_interval;
  const double* const load_kw = chain.load_kw.data();
  const double* const centre_kw = asked.centre_kw.data() + start;
  with_lanes_for(chain.steps, [&](auto d) HWY_ATTR {
    auto squares = hn::Zero(d);
    auto sizes = hn::Zero(d);
    for_each_vector(d, chain.steps, [&](std::size_t t, auto is_new) HWY_ATTR {
      const auto load = hn::LoadU(d, load_kw + t);
      const auto moved = hn::Sub(hn::Mul(hn::Set(d, sign), load), hn::LoadU(d, centre_kw + t));
      squares = hn::Add(squares, is_new(hn::Mul(moved, moved)));
      sizes = hn::Add(sizes, is_new(hn::Abs(load)));
    });
    sums.departure += sum_of(d, squares) / (2 * size_kw);
    if (scaled_cost != 0)
      sums.scaled_cost += scaled_cost * sum_of(d, sizes);
  });
  sums.size_kw += size_kw;

  // These are intervals of the horizon.
  const auto window = asked.first();
  const auto from = std::max(start, window);
  const auto to = std::min(start + chain.steps, window + asked.signal.size());
  if (from >= to)
    return;
  const double* const rate = chain.free_rate.data() + (from - start);
  double* const supplied_kw = sums.supplied_kw.data() + (from - window);
  double* const free_kw = sums.free_kw.data() + (from - window);
  with_lanes_for(to - from, [&](auto d) HWY_ATTR {
    add_vectors(d, supplied_kw, to - from, [&](std::size_t i) HWY_ATTR {
      return hn::Mul(hn::Set(d, sign), hn::LoadU(d, load_kw + (from - start) + i));
    });
    if (asked.wants_derivative)
      add_vectors(d, free_kw, to - from, [&](std::size_t i) HWY_ATTR {
        return hn::IfThenElseZero(hn::Gt(hn::LoadU(d, rate + i), hn::Zero(d)), hn::Set(d, size_kw));
      });
  });
  if (asked.wants_derivative)
    add_stretches(chain, size_kw, window, to, sums);
}

} // namespace cohort::core::chain::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cohort::core {
namespace chain {

HWY_EXPORT(run_solve);
HWY_EXPORT(run_weigh_pieces);
HWY_EXPORT(run_add_answer);

} // namespace chain

using namespace chain;

store_chain& store_chain::scratch(std::size_t first, std::size_t steps, std::size_t pieces_a_step) {
  thread_local store_chain own;
  own.first_interval = first;
  own.steps = steps;
  own.pieces_a_step = pieces_a_step;
  own.only_last_limits = false;
  own.has_losses = false;
  own.final_value = 0;
  own.lack_cost = 0;
  own.stride_ =
      (steps / vector_lanes + 2) * vector_lanes; // The last vector may reach past the last step.
  if (own.load_kw.size() < own.stride_)
    for (auto* list : {&own.floor_kwh, &own.ceiling_kwh, &own.load_kw, &own.stored_kwh,
                       &own.free_rate, &own.worth})
      list->resize(own.stride_);
  if (const auto all = pieces_a_step * own.stride_; own.table_.size() < 5 * all) {
    own.table_.resize(5 * all, 1);
    own.workspace.resize(2 * all);
  }
  return own;
}

void store_chain::set_losses(double keep) {
  has_losses = keep != 1;
  if (!has_losses || (keep == worth_keep_ && steps <= worth_steps_))
    return;
  std::generate_n(worth.begin(), steps,
                  [last = 1.0, per_keep = 1 / keep]() mutable { return last *= per_keep; });
  worth_keep_ = keep;
  worth_steps_ = steps;
}

void store_chain::weigh_pieces(double value) {
  final_value = value;
  if (has_losses || value != 0)
    HWY_DYNAMIC_DISPATCH(run_weigh_pieces)(*this);
}

double store_chain::all_stored_kwh() const {
  return std::reduce(stored_kwh.data(), stored_kwh.data() + steps);
}

void store_chain::solve(double store_kwh, double& hint) {
  HWY_DYNAMIC_DISPATCH(run_solve)(*this, store_kwh, hint);
}

void store_chain::add_answer(const price_question& asked, double sign, double size_kw,
                             double cost_per_kw, price_sums& sums) {
  if (lack_cost != 0)
    sums.scaled_cost += lack_cost / size_kw;
  HWY_DYNAMIC_DISPATCH(run_add_answer)
  (*this, asked, sign, size_kw, asked.cost_scale * cost_per_kw, sums);
}

void store_chain::write(double sign, schedule& power_kw) const {
  for (std::size_t step = 0; step < steps; ++step)
    power_kw[first_interval + step] = sign * load_kw[step] + 0.0; // -0 + 0 is 0
}

} // namespace cohort::core
#endif
