#include "search/dispatch/dual_ascent.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "search/dispatch/parameters.hpp"
#include "search/dispatch/price_pass.hpp"

namespace cohort::core {

dual_ascent::dual_ascent(round_exchange& exchange, const dispatch_terms& terms,
                         const fleet_totals& first)
    : agents(exchange), allowances(terms.allowances), traits(first),
      levels(terms.task, terms.cost_weight, traits, terms.units), rows(terms.task, levels.weights),
      trial(rows, allowances, agents.answered()),
      best(trial, terms.cost_weight, std::max(terms.how.gap, dispatch_rules.tie_share)),
      prices(rows.size()), best_prices(prices),
      cost_gap_(std::max(terms.how.cost_gap, dispatch_rules.least_cost_gap)) {
  agents.next.adopts = true;
}

void dual_ascent::set_weights(penalties weights) {
  rows = balances(rows.task(), weights);
  is_priced_ = false;
}

void dual_ascent::consider() {
  // Without money, the first plan that keeps as much is the one that departs least.
  const bool is_tie =
      !levels.counts_money && trial.overload_kw >= best->overload_kw && trial.value >= best->value;
  if (is_tie || !best.consider(trial))
    return;
  agents.next.adopts = true;
  best_prices = prices;
}

void dual_ascent::revert() {
  agents.next.source = trial_source::incumbent;
  trial = *best;
  prices = best_prices;
}

routine dual_ascent::survey() {
  agents.redraw();
  co_await agents.ask(dispatch_question::survey);
  trial = plan_score(rows, allowances, agents.answered());
  consider();
}

void dual_ascent::raise_scale(double factor) {
  const auto& rules = dispatch_rules.passes;
  double dearest = levels.highest;
  for (const double price : prices)
    dearest = std::max(dearest, std::abs(price));
  scale_ = std::min(scale_ * factor,
                    levels.counts_money ? rules.most_signal / dearest : rules.first_scale);
}

void dual_ascent::begin_fit(purpose wanted) {
  const auto& rules = dispatch_rules.passes;
  shrinkages_ = 0;
  if (wanted == purpose::refine) {
    rest_factor_ /= rules.refinement;
    return raise_scale(rules.least_growth);
  }
  rest_factor_ = wanted == purpose::relax ? rules.relaxed_rest_factor : rules.rest_factor;
  scale_ = rules.first_scale / levels.spread;
  const double most_price =
      levels.counts_money ? levels.highest : 0; // A solve starts without penalty prices.
  for (std::size_t row = 0; row < rows.size(); ++row)
    prices[row] = std::clamp(std::clamp(prices[row], -most_price, most_price),
                             rows[row].prices.back(), rows[row].prices.front());
}

/// A proximal step is a subgradient, so what is left is at most its length times the way to go.
bool dual_ascent::is_little_left() const {
  const double way = std::max(following_kw, trial.turnover_eur / levels.highest);
  return std::sqrt(2 * departure_ * way) / scale_ <=
         rest_factor_ * std::max(allowed_gap_eur(), cost_gap_ * trial.turnover_eur);
}

routine dual_ascent::fit(purpose wanted) {
  const auto& rules = dispatch_rules.passes;
  const bool relaxes = wanted == purpose::relax;
  begin_fit(wanted);
  bool is_last = wanted == purpose::keep_limits || only_keeps_limits || !levels.counts_money;
  for (std::size_t done = 0, setbacks = 0;
       done < rules.most_passes && setbacks < rules.most_setbacks; ++done) {
    // An early exact pass leaves a plan that keeps the limits, should the run be cut short.
    const bool is_exact = is_last || (done == 0 && (best->overload_kw > 0 || !is_priced_));
    co_await pass(relaxes ? pass_kind::relaxed : is_exact ? pass_kind::exact : pass_kind::rough);
    // What a rough pass saves beside an overload, it saves by spreading dust over other rows.
    if (!relaxes &&
        (is_exact || trial.overload_kw <= (1 - dispatch_rules.least_gain) * best->overload_kw))
      consider();
    if (!has_converged_) {
      ++setbacks;
      raise_scale(1 / rules.least_growth);
      continue;
    }

    if (is_last && !std::exchange(is_priced_, true)) // Also if this has not beaten the incumbent.
      best_prices = prices;
    const bool is_little = is_little_left() || done + rules.most_setbacks >= rules.most_passes;
    const bool has_penalties =
        std::ranges::any_of(prices, [&](double price) { return levels.is_penalty(price); });
    if (levels.counts_money ? is_last || (is_little && (relaxes || rows.size() == 0))
                            : is_little || !has_penalties)
      break;
    is_last = is_last || is_little;
    // The less the units have moved, the nearer the prices are to those of the next pass.
    if (rows.size() == 0)
      raise_scale(rules.free_growth);
    else if (!is_last || !levels.counts_money)
      raise_scale(std::clamp(std::sqrt(following_kw / (2 * departure_)), rules.least_growth,
                             rules.most_growth));
  }
}

routine dual_ascent::follow_softly() {
  scale_ = dispatch_rules.sorting.scale / levels.spread;
  co_await pass(pass_kind::soft);
}

void dual_ascent::signal(std::span<const double> at, pass_kind kind) {
  agents.next.signals = signals_at(rows, at, scale_, levels.counts_money ? scale_ : 0);
  agents.next.relaxes = kind == pass_kind::relaxed;
}

routine dual_ascent::pass(pass_kind kind) {
  const auto& rules = dispatch_rules.passes;
  agents.redraw();
  price_pass search(rows, allowances, prices, scale_);
  if (kind == pass_kind::soft)
    search.soften_products(levels.spread);

  has_converged_ = rows.size() == 0;
  while (!has_converged_) {
    signal(search.prices(), kind);
    co_await agents.ask(dispatch_question::answer);
    search.learn(std::move(agents.answered().groups));
    has_converged_ = kind == pass_kind::exact
                         ? search.is_exact(rules.waste_share * allowed_gap_eur())
                         : search.is_near();
    if (has_converged_ ? kind == pass_kind::exact : search.has_stalled()) {
      search.settle();
      break;
    }
    if (!has_converged_ && shrinkages_ < rules.most_shrinkages && search.is_far()) {
      ++shrinkages_;
      search.rescale(scale_ /= rules.shrinkage);
    } else {
      search.step(); // A pass that is near takes this step without another look.
    }
  }

  prices = search.prices();
  signal(prices, kind);
  co_await agents.ask(dispatch_question::keep);
  trial = plan_score(rows, allowances, agents.answered());
  departure_ = following_kw = 0;
  for (const auto& group : agents.answered().groups) {
    departure_ += group.sums.departure;
    following_kw += group.sums.size_kw;
  }
  departure_ = std::max(departure_, std::numeric_limits<double>::min());
}

routine dual_ascent::prove(std::vector<double> at, effort level) {
  agents.next.signals = signals_at(rows, at, 1, 1);
  agents.next.level = level;
  co_await agents.ask(dispatch_question::prove);
  regrets = agents.answered().totals;
  bounds_.emplace_back(rows, at, regrets.most_profit);
  if (rows.task().plans_all_units() && !allowances.empty()) {
    std::ranges::fill(std::span{at}.subspan(rows.first_of_products()), 0);
    bounds_.emplace_back(rows, std::move(at), regrets.most_profit_unbound);
  }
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
                                bound.unproven_eur(*best, rows.weights(), allowances));
  return least;
}

double dual_ascent::allowed_gap_eur() const {
  const double least_eur =
      dispatch_rules.least_turnover * levels.highest * std::max(following_kw, 1.0);
  return cost_gap_ * std::max(levels.counts_money ? best->turnover_eur : 0, least_eur);
}

bool dual_ascent::is_overload_least() const {
  return best->overload_kw == 0 || (traits.switching == 0 && is_priced_) ||
         gap_eur() <= dispatch_rules.proven_share * rows.weights().overload * best->overload_kw;
}

bool dual_ascent::is_value_least() const {
  return best->unmet == 0 || only_keeps_limits ||
         gap_eur() <= dispatch_rules.proven_share * rows.weights().deviation * best->value;
}

bool dual_ascent::is_done() const {
  if (levels.counts_money && !only_keeps_limits)
    return is_closed();
  return best->overload_kw == 0 && (only_keeps_limits || best->unmet == 0);
}

bool dual_ascent::has_gained_since(const plan_score& earlier) const {
  const double left_eur = std::min(gap_eur(), dispatch_rules.widest_gap * best->turnover_eur);
  const double tolerance_eur =
      levels.counts_money && !only_keeps_limits
          ? std::max(allowed_gap_eur(), dispatch_rules.tolerance_share * left_eur)
          : std::numeric_limits<double>::infinity();
  return best.is_clearly_better(earlier, tolerance_eur);
}

} // namespace cohort::core
