#include "search/driver/dispatch.hpp"

#include <cmath>

#include "search/moves/stages.hpp"
#include "search/parameters.hpp"

namespace cohort::core {
namespace {

/// Units that switch choose their patterns best at the prices of their relaxation. That leaves no
/// plan, so an exact pass comes first, should the run be cut short.
routine solve_relaxation(dual_ascent& solver) {
  co_await solver.solve(dual_ascent::purpose::keep_limits);
  co_await solver.solve(dual_ascent::purpose::relax);
}

/// After a solve: whether even the relaxation has had to pay the penalty for an overload.
bool is_relaxation_overloaded(const dual_ascent& solver) {
  return solver.port.answers.relaxes && solver.traits.relaxable == solver.traits.switching &&
         solver.trial.overload > 0 &&
         solver.trial.sums.highest_price >= solver.levels.weights.overload;
}

/// A solve that gives up value, from a plan as good as the best, has had too low a penalty on it.
routine solve_without_loss(dual_ascent& solver) {
  const auto& rules = parameters.prices;
  const bool is_best =
      solver.trial.overload <= solver.best->overload && !solver.best.has_better_value(solver.trial);
  co_await solver.solve(dual_ascent::purpose::optimise);
  for (std::size_t raised = 0;
       is_best && raised < parameters.prices.patience && solver.best.has_better_value(solver.trial);
       ++raised) {
    const auto before = solver.levels.weights;
    solver.set_weights({rules.rank_factor * before.overload, rules.rank_factor * before.deviation});
    co_await solver.solve(dual_ascent::purpose::optimise);
  }
}

/// In a convex fleet without regrets, any gap is what the last solve has left.
routine refine(dual_ascent& solver) {
  for (std::size_t done = 0; done < parameters.prices.most_tries && !solver.is_done() &&
                             2 * solver.regrets.regret < solver.gap_eur();
       ++done) {
    const double before_eur = solver.gap_eur();
    co_await solver.solve(dual_ascent::purpose::refine);
    co_await solver.prove();
    if (solver.gap_eur() > (1 - parameters.prices.passes.gap_share) * before_eur)
      break;
  }
}

/// Computes the last bounds, with thorough effort. Bounds are weak at penalty prices, so it also
/// computes one with those prices set to 0.
routine conclude(dual_ascent& solver) {
  if (solver.is_closed())
    co_return;
  if (const auto* bound = solver.best_bound();
      bound != nullptr && solver.traits.switching > 0 && solver.port.has_rows())
    co_await solver.prove({coupling_step::bound_again, 0, bound->number}, effort::thorough);
  const double largest = solver.levels.counts_money ? solver.levels.least_penalty() : 0;
  co_await solver.prove({coupling_step::bound_at_best, largest}, effort::thorough);
}

} // namespace

dispatch_search::dispatch_search(round_exchange& agents, const search_terms& terms,
                                 fleet_outline fleet)
    : terms_(terms), fleet_(fleet),
      port_(agents, terms.task, terms.allowances, coalition_products(terms.task),
            random_stream{terms.how.seed}.fork("dispatch")) {
  port_.units = fleet.units;
}

routine dispatch_search::open(bool resumes) {
  if (resumes)
    port_.order(coupling_step::true_limits);
  port_.next.source = trial_source::natural;
  co_await port_.ask(call_kind::survey);
  const auto traits = port_.answered.totals;
  const plan_score natural(terms_.task, terms_.allowances, port_.answered);
  outcome_.natural_cost_eur = natural.cost_eur;
  outcome_.is_natural_overloaded = natural.overload > 0;
  if (resumes) {
    port_.next.source = trial_source::incumbent;
    co_await port_.ask(call_kind::survey);
  }
  auto& solver = solver_.emplace(port_, terms_, traits, fleet_.units);
  weights_ = solver.levels.weights;
  solver.stops_when_short = true;
  if (!terms_.task.has_coalitions())
    co_return;
  const bool has_ended = co_await port_.agents.until_stopped(keep_limits());
  if (!has_ended)
    co_await salvage();
  co_await port_.ask();
}

routine dispatch_search::keep_limits() {
  auto& solver = solver_.value();
  co_await test_relaxation();
  if (solver.trial.overload > 0 && !has_lacked() && !is_plainly_short_) {
    solver.set_weights({solver.levels.weights.overload, 0});
    solver.only_keeps_limits = true;
    co_await solver.solve(dual_ascent::purpose::keep_limits);
    if (solver.traits.switching > 0)
      co_await switch_patterns(solver);
    if (solver.traits.switching > 0 && solver.best->overload > 0)
      co_await probe(solver);
  }
  if (needs_relief())
    co_await relieve();
}

/// Spares many units that switch a search that cannot keep the limits.
routine dispatch_search::test_relaxation() {
  const auto& traits = solver().traits;
  if (needs_relief() && !has_lacked() && traits.relaxable == traits.switching &&
      traits.switching >= parameters.relief.least_tested) {
    relief tested(solver_.value());
    co_await tested.test(is_plainly_short_);
  }
}

/// Targets that have given way before may be within reach now.
bool dispatch_search::needs_relief() const {
  return !relief_ && !terms_.task.connections.empty() &&
         (solver().best->overload > 0 || has_lacked());
}

bool dispatch_search::has_lacked() const {
  return solver().traits.lowered > 0 && !terms_.task.keeps_targets;
}

routine dispatch_search::relieve() {
  auto& solver = solver_.value();
  solver.stops_when_short = false;
  co_await relief_.emplace(solver).run(!is_plainly_short_);
  is_plainly_short_ = false;
}

/// A plan that is cut short keeps its limits too, as far as cars can be left short.
routine dispatch_search::salvage() {
  if (!relief_ && port_.agents.cut_short && solver().best->overload > 0 &&
      !terms_.task.keeps_targets)
    co_await relief_.emplace(solver_.value()).salvage();
}

routine dispatch_search::improve() {
  auto& solver = solver_.value();
  solver.only_keeps_limits = false;
  outcome_.bound_eur.reset();
  is_concluded_ = false;
  if (terms_.task.has_coalitions()) {
    solver.set_weights(weights_);
    port_.next.source = trial_source::negotiated;
    co_await solver.survey();
  }
  if (!solver.levels.counts_money)
    co_await test_relaxation();
  if (needs_relief() && (has_lacked() || is_plainly_short_))
    co_await relieve();
  if (solver.levels.counts_money || solver.trial.overload > 0 || solver.best->unmet > 0)
    co_await optimise(solver);
  if (needs_relief()) {
    co_await relieve();
    if (solver.levels.counts_money)
      co_await optimise(solver);
  }
  if (!solver.levels.counts_money)
    solver.forget_bounds(); // Their prices are no money.
  co_await conclude(solver);
  is_concluded_ = true;
  co_await calm_down(solver);
}

routine dispatch_search::optimise(dual_ascent& solver) {
  const bool counts_money = solver.levels.counts_money;
  const bool switches = solver.traits.switching > 0;
  const bool sorts = counts_money && fleet_.choosing > 0 && terms_.task.has_coalitions();
  if (sorts && !switches && fleet_.units > parameters.relays.longest_route) {
    // Sorting needs only a start that meets the products.
    co_await solver.solve(dual_ascent::purpose::keep_limits);
    if (solver.trial.unmet == 0 && solver.trial.overload == 0) {
      co_await sort_members(solver);
      co_await refine(solver);
      co_await probe(solver);
      co_return;
    }
  }
  if (solver.traits.relaxable > 0 && !terms_.task.connections.empty() && counts_money)
    co_await solve_relaxation(solver);
  else
    co_await solve_without_loss(solver);
  is_plainly_short_ = needs_relief() && (!switches || is_relaxation_overloaded(solver));
  if (is_plainly_short_)
    co_return;
  if (counts_money)
    co_await solver.prove();

  if (switches)
    co_await switch_patterns(solver);
  if (fleet_.choosing > 0 && terms_.task.has_coalitions()) {
    if (solver.best->unmet > 0)
      co_await recruit_members(solver);
    if (counts_money && solver.best->unmet == 0 && !solver.is_done())
      co_await sort_members(solver);
  }
  if (!switches && counts_money)
    co_await refine(solver);
  if (switches && counts_money)
    co_await lower_peaks(solver);
  if (switches || fleet_.choosing > 0)
    co_await probe(solver);
}

routine dispatch_search::probe(dual_ascent& solver) const {
  if (terms_.how.runs(search_stage::probes))
    co_await probe_groups(solver, fleet_.units);
}

routine dispatch_search::hand_back() {
  co_await salvage();
  const auto& best = *solver().best;
  const auto* bound =
      is_concluded_ || solver().levels.counts_money ? solver().best_bound() : nullptr;
  if (bound != nullptr) {
    const auto& levels = solver().levels;
    const bool has_penalties = best.overload > 0 || (best.unmet > 0 && terms_.cost_weight == 0);
    // Under fixed patterns a limit's price is too low or far too high, and the bound's is fairer.
    port_.order(solver().traits.switching > 0 || !levels.counts_money
                    ? coupling_step::tell_bound_prices
                    : coupling_step::tell_best_prices,
                has_penalties ? levels.least_penalty() : HUGE_VAL, bound->number);
    if (const double bound_eur = bound->bound_for(best); std::isfinite(bound_eur))
      outcome_.bound_eur = bound_eur;
  }
  port_.next.hands_back = true;
  co_await port_.ask();

  outcome_.prices = std::move(port_.answered.sums.told_prices);
  outcome_.own_cost_eur = best.own_cost_eur;
  const auto relieved = relief_ ? relief_->outcome() : relief_outcome{};
  outcome_.missing = relieved.missing;
  outcome_.is_overload_least = relief_ ? relieved.is_overload_least : best.overload == 0;
  outcome_.is_lack_least = !relief_ || relieved.is_lack_least;
  outcome_.ends_by_cost = terms_.task.plans_all_units() && solver().levels.counts_money;
}

} // namespace cohort::core
