#include "search/prices/price_pass.hpp"

#include "search/parameters.hpp"
#include "search/prices/plan_score.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {

/// Prices that have been answered.
struct dual_point {
  coupling_sums sums;
  double departure = 0;
  bool can_cycle = false;
  double value = 0; ///< The units' part of the dual.

  explicit dual_point(const price_port& port)
      : sums(port.answered.sums),
        value(port.levels.counts_money
                  ? -port.scale * market_income_eur(port.task, port.answered.groups)
                  : 0) {
    for (const auto& group : port.answered.groups) {
      departure += group.sums.departure;
      can_cycle = can_cycle || group.sums.can_cycle;
      value += group.sums.departure + group.sums.scaled_cost;
    }
  }

  double error() const { return sums[tally::error]; }
};

/// Counts the rounds without progress. Prices that climb towards a penalty are progress too,
/// although the same is lacking.
struct pass_progress {
  double least_error = HUGE_VAL;
  double summed_prices = 0;
  std::size_t rounds = 0;
  std::size_t last_gain = 0;
  bool has_had_setback = false;

  void note(const dual_point& base) {
    const double gain = 1 + parameters.prices.newton.least_gain;
    if (base.error() * gain >= least_error &&
        base.sums[tally::summed_prices] <= gain * summed_prices)
      return;
    last_gain = rounds;
    least_error = std::min(least_error, base.error());
    summed_prices = std::max(summed_prices, base.sums[tally::summed_prices]);
  }

  bool has_stalled(std::size_t most_rounds) const {
    return rounds >= std::min(last_gain + parameters.prices.newton.patience, most_rounds);
  }
};

namespace {

/// The part to keep of a step that has lost.
std::optional<double> part_if_lost(const dual_point& base, const dual_point& now,
                                   double least_error) {
  const double before = now.sums[tally::slope_before];
  const double after = now.sums[tally::slope_after];
  double gain = now.value - base.value + now.sums[tally::gain];
  // A concave function's gain lies between its slopes. Near the end it is lost in rounding.
  if (gain > before || gain < after ||
      before - after < 1e-11 * (std::abs(now.value) + now.sums[tally::magnitude]))
    gain = (before + after) / 2;
  if (gain > 0 || after >= 0 || now.error() < least_error)
    return std::nullopt;
  return shortened_step(gain, before, after);
}

/// A price that would pass a kink is held there, and the others are solved for again.
routine take_newton_step(price_port& port, double fleet_share) {
  port.order(coupling_step::linearise, fleet_share);
  co_await port.ask();
  for (std::size_t done = 0; done < parameters.prices.most_steps; ++done) {
    port.order(coupling_step::substitute);
    co_await port.ask();
    if (port.answered.sums[tally::held_rows] == 0 || port.agents.must_stop())
      break;
  }
  if (!(port.answered.sums[tally::slope_before] > 0)) // The held rows have not settled.
    port.order(coupling_step::ascend);
}

} // namespace

/// The dual is taken to be a parabola around the place where its two tangents meet, and linear
/// elsewhere. Its top is then a part of the way along that parabola.
double shortened_step(double gain, double slope_before, double slope_after) {
  double part = 0;
  if (slope_before > 0) {
    const double bend = slope_before - slope_after;
    const double meeting = std::clamp((gain - slope_after) / bend, 0.0, 1.0);
    part =
        std::lerp(std::max(0.0, 2 * meeting - 1), std::min(1.0, 2 * meeting), slope_before / bend);
  }
  const double least = parameters.prices.newton.least_backtrack;
  return std::clamp(part, least, 1 - least);
}

routine price_pass::run(price_port& port) {
  // GCC 12 miscompiles a co_await in the condition of this `if`.
  const bool has_ended = co_await port.agents.until_stopped(find_prices(port));
  port.stride = 1;
  if (!has_ended)
    port.order(coupling_step::return_to_base);
  co_await port.ask(call_kind::keep);
}

routine price_pass::find_prices(price_port& port) {
  using enum coupling_step;
  port.redraw();
  was_exact = is_exact;
  has_sampled = false;
  std::size_t stride = 1;
  if (may_sample)
    co_await port.find_stride(stride);
  port.order(begin_pass);
  if (stride > 1) {
    co_await port.ask(); // The orders that wait are for all.
    auto sampled = *this;
    port.stride = stride;
    co_await sampled.take_steps(port, false);
    port.stride = 1;
    has_sampled = has_converged = sampled.has_converged;
    if (has_sampled && !is_exact)
      co_return;
    port.order(has_sampled ? begin_pass : abandon_sample);
  }
  was_exact = is_exact || is_exact_unsampled;
  co_await take_steps(port, was_exact);
}

routine price_pass::take_steps(price_port& port, bool exactly) {
  using enum coupling_step;
  const auto& rules = parameters.prices.newton;
  // A profile's rows each have many units, and so hardly any kinks. Its products share none.
  const bool is_smooth = port.answers.is_profile;
  const double near_share =
      is_smooth && port.stride > 1 ? parameters.prices.sample.profile_share : rules.near_share;
  std::optional<dual_point> base;
  pass_progress progress;
  for (has_converged = !port.has_rows(); !has_converged;) {
    co_await port.ask(call_kind::answer);
    dual_point now(port);
    ++progress.rounds;
    progress.has_had_setback = base && now.error() * (1 + rules.least_gain) >= base->error();
    const auto part = base ? part_if_lost(*base, now, progress.least_error) : std::nullopt;
    const double left_share = !base ? 0 : part ? 1 : std::sqrt(now.error() / base->error());
    port.order(smooth, is_smooth ? 0 : rules.smoothing * std::min(1.0, 2 * left_share));
    port.order(part ? backtrack : accept, part.value_or(0));
    if (!part) {
      co_await port.ask();
      now.sums = port.answered.sums;
      progress.note(base.emplace(std::move(now)));
    }
    const auto& sums = base.value().sums;

    const bool is_near = sums[tally::error] <= near_share * base.value().departure;
    const double wasted_eur =
        sums[tally::waste_eur] + (leaves_fees_rough ? 0 : sums[tally::fee_waste_eur]);
    has_converged =
        is_near && (!exactly || (sums[tally::broken_rows] == 0 && wasted_eur <= waste_eur));
    const bool yields =
        (yields_to_cycling && base.value().can_cycle && progress.has_had_setback) ||
        (port.stride > 1 && progress.rounds >= parameters.prices.sample.most_rounds);
    if (has_converged ? exactly : yields || progress.has_stalled(most_rounds)) {
      port.order(return_to_base);
      break;
    }
    if (!has_converged && port.stride == 1 && shrinkages > 0 && sums[tally::far_rows] > 0 &&
        port.scale * port.levels.weights.overload > rules.far_signal) {
      --shrinkages;
      port.scale /= std::pow(parameters.prices.passes.growth, 2);
      port.order(restart_pass);
      base.reset();
      progress = {.summed_prices = progress.summed_prices};
    } else if (!part) { // A pass that has converged takes this step without another look.
      if (exactly && is_near && leaves_fees_rough)
        port.order(rest_fees);
      const double lacking = std::max(sums[tally::lacking], 1.0);
      co_await take_newton_step(port, is_smooth ? 0 : sums[tally::lacking_share] / lacking);
    }
  }
}

} // namespace cohort::core
