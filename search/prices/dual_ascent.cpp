#include "search/prices/dual_ascent.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "search/parameters.hpp"

namespace cohort::core {
namespace {

/// Ten times a bound's allowance for rounding, which would be in the way of a smaller gap.
constexpr double least_cost_gap = 100 * rounding;

double penalties_eur(const penalties& weights, const plan_rank& plan) {
  return weights.overload * plan.overload + weights.deviation * plan.value;
}

} // namespace

dual_ascent::dual_ascent(price_port& rounds, const search_terms& terms, const fleet_totals& first,
                         std::size_t units)
    : port(rounds), allowances(terms.allowances), traits(first),
      levels(port.levels = levels_of(terms.task, terms.cost_weight, traits.steepest_cost,
                                     traits.summed_costs / static_cast<double>(units))),
      trial(port.task, allowances, port.answered),
      best(trial, terms.cost_weight, std::max(terms.how.gap, parameters.prices.tie_share)),
      cost_gap_(std::max(terms.how.cost_gap, least_cost_gap)) {
  port.has_thorough_turns = static_cast<double>(traits.switching) <= parameters.probes.small_fleet;
  adopt();
}

void dual_ascent::set_weights(penalties weights) {
  port.levels.weights = weights;
  is_priced_ = false;
}

void dual_ascent::adopt() {
  port.next.adopts = true;
  port.order(coupling_step::adopt);
}

void dual_ascent::consider() {
  // Without money, the first plan that keeps as much is the one that departs least.
  const bool is_tie =
      !levels.counts_money && trial.overload >= best->overload && trial.value >= best->value;
  if (!is_tie && best.consider(trial))
    adopt();
}

void dual_ascent::revert() {
  port.next.source = trial_source::incumbent;
  port.order(coupling_step::revert);
  trial = *best;
}

routine dual_ascent::survey() {
  port.redraw();
  co_await port.ask(call_kind::survey);
  trial = plan_score(port.task, allowances, port.answered);
  consider();
}

routine dual_ascent::begin_anew() {
  co_await port.ask(call_kind::survey);
  trial = plan_score(port.task, allowances, port.answered);
  best.replace(trial);
  adopt();
  forget_bounds();
  is_priced_ = false;
  co_await port.ask();
}

void dual_ascent::raise_scale(double factor) {
  const auto& rules = parameters.prices.passes;
  const double dearest = std::max(levels.highest, trial.sums.highest_price);
  port.scale = std::min(port.scale * factor, levels.counts_money ? rules.most_signal / dearest : 1);
}

void dual_ascent::begin_solve(purpose wanted) {
  const auto& rules = parameters.prices.passes;
  if (wanted == purpose::refine) {
    rest_factor_ /= rules.growth;
    return raise_scale(rules.growth);
  }
  rest_factor_ = wanted == purpose::relax ? rules.relaxed_rest_factor : rules.rest_factor;
  if (wanted == purpose::finish) {
    port.scale = parameters.prices.moves.finishing_signal / levels.spread;
    return;
  }
  port.scale = 1 / levels.spread;
  // A solve starts without penalty prices.
  port.order(coupling_step::limit_prices, levels.counts_money ? levels.highest : 0);
}

/// A proximal step is a subgradient, so what is left is at most its length times the way to go.
bool dual_ascent::is_little_left() const {
  const double way = std::max(following_kw, trial.turnover_eur / levels.highest);
  return std::sqrt(2 * departure_ * way) / port.scale <=
         rest_factor_ * std::max(allowed_gap_eur(), cost_gap_ * trial.turnover_eur);
}

routine dual_ascent::solve(purpose wanted) {
  const auto& rules = parameters.prices.passes;
  const bool relaxes = wanted == purpose::relax;
  begin_solve(wanted);
  port.answers.relaxes = relaxes;
  price_pass pass{.shrinkages = parameters.prices.most_tries};
  bool is_last = wanted == purpose::keep_limits || wanted == purpose::finish || only_keeps_limits ||
                 !levels.counts_money;
  bool is_first = true; // No pass has asked all units for their prices yet.
  for (std::size_t done = 0, setbacks = 0;
       done < parameters.prices.most_steps && setbacks < parameters.prices.most_tries; ++done) {
    // An early exact pass leaves a plan that keeps the limits, should the run be cut short. Passes
    // on a sample are so quick that the last one comes as soon.
    pass.is_exact = !relaxes && is_last;
    pass.is_exact_unsampled = !relaxes && is_first && (best->overload > 0 || !is_priced_);
    pass.leaves_fees_rough = wanted == purpose::keep_limits || !is_last;
    co_await run(pass);
    pass.may_sample = pass.has_sampled;
    is_first = is_first && pass.has_sampled;
    // What a rough pass saves beside an overload, it saves by spreading dust over other rows.
    if (!relaxes &&
        (pass.was_exact || (!pass.has_sampled &&
                            trial.overload <= (1 - parameters.prices.least_gain) * best->overload)))
      consider();
    if (!pass.has_converged) {
      ++setbacks;
      raise_scale(1 / rules.growth);
      continue;
    }

    if (stops_when_short && pass.was_exact && traits.switching == 0 && best->overload > 0)
      break;
    if (is_last && !std::exchange(is_priced_, true)) // Also if this has not beaten the incumbent.
      port.order(coupling_step::adopt_prices);
    const bool is_little =
        is_little_left() || done + parameters.prices.most_tries >= parameters.prices.most_steps;
    const bool has_penalties = levels.is_penalty(trial.sums.highest_price);
    if (levels.counts_money ? is_last || (is_little && (relaxes || !port.has_rows()))
                            : is_little || !has_penalties)
      break;
    is_last = is_last || is_little;
    // The less the units have moved, the nearer the prices are to those of the next pass.
    if (!trial.sums.has_searched_rows())
      raise_scale(rules.free_growth);
    else if (!is_last || !levels.counts_money)
      raise_scale(
          (pass.has_sampled ? parameters.prices.sample.growth : 1) *
          std::clamp(std::sqrt(following_kw / (2 * departure_)), rules.growth, 2 * rules.growth));
  }
}

routine dual_ascent::choose_products(double signal, double signal_per_kw) {
  port.scale = signal / levels.spread;
  port.answers.relaxes = traits.relaxable > 0;
  port.redraw();
  port.order(coupling_step::begin_pass);
  port.next.running = {signal_per_kw};
  co_await port.ask(call_kind::keep);
  co_await rate_answers();
}

/// The estimate is the Lagrangian at the pass's answers, less what they might gain by moving on.
routine dual_ascent::glance(bool relaxes, double aimed_share, double& excess_eur) {
  port.order(coupling_step::revert);
  port.scale = parameters.probes.glance_signal / levels.spread;
  port.answers.relaxes = relaxes;
  price_pass pass{.most_rounds = parameters.probes.glance_rounds};
  co_await run(pass);
  excess_eur = std::min(trial.sums[tally::priced_eur] - trial.sums[tally::fees_eur],
                        penalties_eur(levels.weights, trial)) -
               aimed_share * penalties_eur(levels.weights, *best) - 2 * departure_ / port.scale +
               (levels.counts_money ? trial.cost_eur - best->cost_eur : 0);
}

/// The incumbent's prices are mostly near enough for the last scale at once. Where they are not,
/// the scale grows to it from pass to pass.
routine dual_ascent::hoard() {
  const auto& rules = parameters.prices;
  const double last_scale = parameters.calm.hoarding_scale;
  port.answers.relaxes = false;
  port.answers.hoards = true;
  double scale = last_scale;
  for (std::size_t done = 0; done <= rules.most_tries; ++done) {
    port.scale = 1 / levels.spread;
    raise_scale(scale);
    price_pass pass{.is_exact = scale == last_scale};
    co_await run(pass);
    if (pass.is_exact && pass.has_converged)
      break;
    if (done == 0)
      revert();
    scale = done == 0 ? parameters.calm.hoarding_signal
                      : std::min(2 * rules.passes.growth * scale, last_scale);
  }
  port.answers.hoards = false;
}

bool dual_ascent::prefer_trial(double most_eur) {
  const double margin = 1 + parameters.prices.tie_share;
  if (trial.overload > margin * best->overload || trial.value > margin * best->value ||
      trial.unmet > best->unmet ||
      (levels.counts_money && trial.cost_eur - best->cost_eur > most_eur))
    return false;
  best.replace(trial);
  port.next.adopts = true;
  port.order(coupling_step::adopt_sums);
  return true;
}

routine dual_ascent::run(price_pass& pass) {
  const auto& rules = parameters.prices.passes;
  pass.waste_eur =
      (traits.switching > 0 ? rules.switching_gap_share : rules.gap_share) * allowed_gap_eur();
  co_await pass.run(port);
  co_await rate_answers();
}

routine dual_ascent::rate_answers() {
  trial = plan_score(port.task, allowances, port.answered);
  if (port.agents.cut_short && !port.answers.relaxes)
    consider();
  if (port.agents.must_stop()) // The routine is abandoned in this round.
    co_await port.ask(call_kind::answer);
  departure_ = std::numeric_limits<double>::min();
  following_kw = 0;
  for (const auto& group : port.answered.groups) {
    departure_ += group.sums.departure;
    following_kw += group.sums.size_kw;
  }
}

routine dual_ascent::prove(coupling_order at, effort level) {
  port.order(at.step, at.value, at.bound);
  port.next.level = level;
  const auto number = proofs_++;
  co_await port.ask(call_kind::prove);
  regrets = port.answered.totals;
  bounds_.emplace_back(number, port.answered, true);
  // The prices of a product at a connection reach the units that stay out too.
  if (port.task.plans_all_units() && !allowances.empty() &&
      std::ranges::none_of(port.task.products,
                           [](const product& wanted) { return wanted.at.has_value(); }))
    bounds_.emplace_back(number, port.answered, false);
}

const cost_bound* dual_ascent::best_bound() const {
  const cost_bound* found = nullptr;
  for (const auto& bound : bounds_)
    if (found == nullptr || bound.bound_for(*best) >= found->bound_for(*best))
      found = &bound;
  return found;
}

double dual_ascent::gap_eur() const {
  double least = std::numeric_limits<double>::infinity();
  for (const auto& bound : bounds_)
    least = std::min(least, best->cost_eur - bound.bound_for(*best) +
                                bound.unproven_eur(*best, levels.weights, allowances));
  return least;
}

double dual_ascent::allowed_gap_eur() const {
  const double least_eur =
      parameters.prices.least_scale * levels.highest * std::max(following_kw, 1.0);
  return cost_gap_ * std::max(levels.counts_money ? best->turnover_eur : 0, least_eur);
}

bool dual_ascent::is_overload_least() const {
  return best->overload == 0 || (traits.switching == 0 && is_priced_) ||
         gap_eur() <= parameters.prices.proven_share * levels.weights.overload * best->overload;
}

bool dual_ascent::is_value_least() const {
  return best->unmet == 0 || only_keeps_limits ||
         gap_eur() <= parameters.prices.proven_share * levels.weights.deviation * best->value;
}

bool dual_ascent::is_done() const {
  if (levels.counts_money && !only_keeps_limits)
    return is_closed();
  return best->overload == 0 && (only_keeps_limits || best->unmet == 0);
}

bool dual_ascent::has_gained_since(const plan_rank& earlier, double times) const {
  const double left_eur = std::min(gap_eur(), parameters.prices.widest_gap * best->turnover_eur);
  const double tolerance_eur =
      levels.counts_money && !only_keeps_limits
          ? std::max(times * allowed_gap_eur(), parameters.prices.passes.gap_share * left_eur)
          : std::numeric_limits<double>::infinity();
  return best.is_clearly_better(earlier, tolerance_eur);
}

} // namespace cohort::core
