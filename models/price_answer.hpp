#pragma once

#include "models/meter_rows.hpp"
#include "models/window.hpp"
#include "numerics/outer_sum.hpp"

#include <cstdint>
#include <stdexcept>

namespace cohort::core {

/// A level that a store is to reach.
struct store_target {
  std::size_t interval = 0; ///< It is due at the end of this one.
  double level_kwh = 0;
  double need_kwh = 0;   ///< What a lack is a share of. Positive.
  double kwh_per_kw = 0; ///< What a kW of load for one interval stores. Positive.
};

/// Targets that may be missed. A kW of load that is lacking for one interval costs `price`, and
/// `steepness` times that more once the whole need is lacking.
struct soft_targets {
  std::span<const store_target> all{}; ///< By rising interval.
  double price = 0;
  double steepness = 0;

  double cost(const store_target& missed, double lack_kwh) const {
    return price * lack_kwh / missed.kwh_per_kw *
           (1 + steepness * lack_kwh / (2 * missed.need_kwh));
  }
};

/// The question of a price round: which feasible schedule x minimises
///
///   |x - centre|^2 / (2 size) + cost_scale cost(x) - signal . x ?
///
/// The size is the unit's largest power, so a signal of 1 asks every unit for that much more.
struct price_question {
  const window& over;
  std::span<const double> signal; ///< For each interval from the window's first to its last.
  std::span<const double> centre_kw;
  bool is_frugal = false; ///< A store is not to be cycled in preparation for the window.
  double cost_scale = 0;
  /// Unless 0, a number of this unit's own, from which a store with losses draws its side of zero
  /// where its centre is at rest. Where it is paid for charging, its answer is exact on that side
  /// and overrates the other.
  std::uint64_t side_seed = 0;
  /// Such a store keeps to its side throughout, and draws it also near rest. So some stores can
  /// discharge while others charge.
  bool fixes_sides = false;
  bool wants_derivative = true; ///< Else that may be left out.
  bool is_relaxed = false;      ///< A unit that switches may take any load up to its largest.
  soft_targets soft{};          ///< What they lack adds to the cost.
  /// A roof earns this signal for its power, and a battery or a car pays half of it either way. So
  /// stores take what would be curtailed, and nothing else, and are as calm as they can be.
  double hoarding = 0;
  /// For a model that takes a meter, or null. What it earns there counts `meter_scale` times.
  const meter_rows* meter = nullptr;
  double meter_scale = 0;
  /// Empty, or for the horizon: it gets the prices that are right for the meter's rows.
  std::span<double> meter_prices{};

  std::size_t first() const { return over.intervals.front(); }

  double signal_at(std::size_t t) const {
    const auto i = t - first(); // wraps around before the window
    return i < signal.size() ? signal[i] : 0;
  }
};

/// Units' answers added up, over the same intervals as the signal.
struct price_sums {
  std::vector<double> supplied_kw{};
  /// The derivative of that by the signal has two parts. This is a diagonal: the size of the units
  /// that are off their limits.
  std::vector<double> free_kw{};
  outer_sum coupling{};   ///< What stores take back elsewhere, to keep their energy.
  double departure = 0;   ///< The sum of |x - centre|^2 / (2 size).
  double scaled_cost = 0; ///< The sum of cost_scale cost(x).
  double size_kw = 0;     ///< Of the units that follow the signal.
  std::size_t units = 0;  ///< They are counted only where a plan is rated.
  bool can_cycle = false; ///< Some store loses energy by charging and discharging in turn.

  static price_sums zeros(std::size_t intervals) {
    return {std::vector<double>(intervals), std::vector<double>(intervals), {{intervals}}};
  }

  void add(const price_sums& part) {
    add_without_coupling(part);
    coupling.add(part.coupling);
  }

  void add_without_coupling(const price_sums& part) {
    if (part.supplied_kw.size() != supplied_kw.size())
      throw std::length_error("a price round has come back without a product's sums");
    add_multiple(supplied_kw, part.supplied_kw.data(), 1);
    add_multiple(free_kw, part.free_kw.data(), 1);
    departure += part.departure;
    scaled_cost += part.scaled_cost;
    size_kw += part.size_kw;
    units += part.units;
    can_cycle = can_cycle || part.can_cycle;
  }

  /// For a sample, each of whose units stands for so many.
  void multiply(double factor) {
    multiply_derivative(factor);
    for (double& kw : supplied_kw)
      kw *= factor;
    departure *= factor;
    scaled_cost *= factor;
    size_kw *= factor;
  }

  void multiply_derivative(double factor) {
    for (auto* numbers : {&free_kw, &coupling.summed.lower})
      for (double& kw : *numbers)
        kw *= factor;
    for (auto& term : coupling.listed)
      term.factor *= factor;
  }

  /// Makes its derivative a weighted mean of itself, with the share `keep`, and of a newer one.
  /// Listed products that have faded are dropped, which makes the derivative a little stiffer.
  void smooth_derivative(const price_sums& newer, double keep, double faded_share) {
    multiply_derivative(keep / (1 - keep));
    std::erase_if(coupling.listed, [&](const outer_product& term) {
      return -term.factor * dot_product(term.values, term.values.data()) <
             faded_share * std::max(free_kw[term.first], newer.free_kw[term.first]);
    });
    add(newer);
    multiply_derivative(1 - keep);
  }
};

/// How a unit's schedule can follow a signal.
enum class price_response {
  none,     ///< Its schedules are a list, or only known from samples.
  switched, ///< Within the centre's pattern of on and off.
  convex,   ///< Over all its schedules.
};

} // namespace cohort::core
