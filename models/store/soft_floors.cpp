// A chain's soft floors. Dynamic programming finds the level at which each of them ends: forwards
// it builds the level as a rising, piecewise linear function of the value of stored energy, and
// backwards it reads the values off. With those levels as its floors, the chain is a plain one.

#include "models/store/chain.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

using soft_floor = store_chain::soft_floor;

/// The share of the store by which rounding may move a point of a curve.
constexpr double curve_error = 1e-8;

struct curve_point {
  double value = 0;
  double level_kwh = 0;
  double earlier_value = 0; ///< Before a soft floor. Only set where one has just been passed.
};

/// Its points rise in value and in level. The level is constant beyond its ends.
using level_curve = std::vector<curve_point>;

/// The point of the curve at which one of its coordinates has this number, and its place.
auto point_at(level_curve& curve, double curve_point::*coordinate, double number) {
  const auto next = std::ranges::lower_bound(curve, number, {}, coordinate);
  if (next == curve.begin() || next == curve.end())
    return std::pair{next, next == curve.begin() ? curve.front() : curve.back()};
  const auto& last = next[-1];
  const double part = (number - last.*coordinate) / ((*next).*coordinate - last.*coordinate);
  const auto between = [&](double curve_point::*own) {
    return last.*own + part * ((*next).*own - last.*own);
  };
  return std::pair{next, curve_point{between(&curve_point::value), between(&curve_point::level_kwh),
                                     between(&curve_point::earlier_value)}};
}

void add_piece(level_curve& curve, const store_chain::piece& own) {
  const auto [origin_kw, slope, least_kw, most_kw, rate] = own;
  if (least_kw == 0 && most_kw == 0)
    return;
  for (const double corner_kw : {least_kw, most_kw}) {
    const double value = (corner_kw - origin_kw) / slope;
    const auto [place, point] = point_at(curve, &curve_point::value, value);
    curve.insert(place, {value, point.level_kwh});
  }
  for (auto& point : curve)
    point.level_kwh += rate * std::clamp(origin_kw + slope * point.value, least_kw, most_kw);
}

/// The values between which a step's level is off its limits.
struct value_range {
  double least = -HUGE_VAL;
  double most = HUGE_VAL;
};

value_range cut(level_curve& curve, double floor_kwh, double ceiling_kwh) {
  value_range open;
  if (curve.front().level_kwh < floor_kwh) {
    const auto [place, point] = point_at(curve, &curve_point::level_kwh, floor_kwh);
    place[-1] = point;
    curve.erase(curve.begin(), place - 1);
    open.least = point.value;
  }
  if (curve.back().level_kwh > ceiling_kwh) {
    const auto [place, point] = point_at(curve, &curve_point::level_kwh, ceiling_kwh);
    *place = point;
    curve.erase(place + 1, curve.end());
    open.most = point.value;
  }
  return open;
}

/// Below the floor, energy is worth so much more before the step's end than after it.
void pass_soft_floor(level_curve& curve, const soft_floor& soft) {
  auto end = curve.end();
  if (curve.front().level_kwh >= soft.floor_kwh) {
    end = curve.begin();
  } else if (curve.back().level_kwh >= soft.floor_kwh) {
    const auto [place, point] = point_at(curve, &curve_point::level_kwh, soft.floor_kwh);
    const auto doubled = curve.insert(place, 2, {point.value, soft.floor_kwh});
    end = doubled + 1;
  }
  for (auto& point : curve)
    point.earlier_value = point.value;
  for (auto& point : std::span{curve.begin(), end})
    point.value -= soft.value + soft.slope * (soft.floor_kwh - point.level_kwh);
}

/// Where a soft floor's step ends in the optimum.
struct best_level {
  double kwh = 0;
  double free_kwh = 0; ///< The height of the curve's piece there. It is 0 if no load is free.
};

std::vector<best_level> best_levels(const store_chain& chain, std::span<const soft_floor> soft) {
  thread_local level_curve curve;
  thread_local std::vector<level_curve> passed;
  thread_local std::vector<value_range> open;
  curve.assign(1, {});
  passed.resize(std::max(passed.size(), soft.size()));
  open.resize(chain.steps);
  std::size_t k = 0;
  for (std::size_t step = 0; step < chain.steps; ++step) {
    for (std::size_t i = 0; i < chain.pieces_a_step; ++i)
      add_piece(curve, chain.at(step, i));
    const bool has_limits = !chain.only_last_limits || step + 1 == chain.steps;
    open[step] = cut(curve, has_limits ? chain.floor_kwh[step] : -HUGE_VAL,
                     chain.ceiling_kwh[has_limits ? step : chain.steps - 1]);
    if (k < soft.size() && soft[k].step == step) {
      pass_soft_floor(curve, soft[k]);
      passed[k++] = curve;
    }
  }

  std::vector<best_level> levels(soft.size());
  double value = 0;
  for (auto step = chain.steps; k > 0;) {
    if (soft[k - 1].step == --step) {
      auto& own = passed[--k];
      const auto [next, point] = point_at(own, &curve_point::value, value);
      const bool is_inside = next != own.begin() && next != own.end();
      levels[k] = {point.level_kwh, is_inside ? next->level_kwh - next[-1].level_kwh : 0};
      value += point.earlier_value - point.value;
    }
    value = std::min(std::max(value, open[step].least), open[step].most);
  }
  return levels;
}

} // namespace

soft_floor soft_floor::of(const soft_targets& soft, const store_target& target, double size_kw,
                          std::size_t step, double floor_kwh, double worth) {
  const double value = size_kw * soft.price / (target.kwh_per_kw * worth);
  return {step, floor_kwh, value, value * soft.steepness / (target.need_kwh * worth)};
}

void store_chain::solve(double store_kwh, double& hint, std::span<const soft_floor> soft) {
  if (soft.empty())
    return solve(store_kwh, hint);
  const auto levels = best_levels(*this, soft);
  std::vector<double> gives(soft.size());
  for (std::size_t k = 0; k < soft.size(); ++k) {
    const auto& own = soft[k];
    const double lack_kwh = std::max(0.0, own.floor_kwh - levels[k].kwh);
    const bool is_free = lack_kwh > 0 && levels[k].free_kwh > curve_error * store_kwh;
    gives[k] = is_free ? 1 / own.slope : 0;
    lack_cost += lack_kwh * (own.value + own.slope * lack_kwh / 2);
    floor_kwh[own.step] = std::max(floor_kwh[own.step], own.floor_kwh - lack_kwh);
  }
  solve(store_kwh, hint);
  for (std::size_t k = 0; k < soft.size(); ++k)
    if (const auto ended = std::ranges::find(stretches, soft[k].step + 1, &stretch::end);
        ended != stretches.end())
      ended->give = gives[k];
}

} // namespace cohort::core
