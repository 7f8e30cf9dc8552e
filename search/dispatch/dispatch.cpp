#include "search/dispatch/dispatch.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "search/dispatch/memberships.hpp"
#include "search/dispatch/parameters.hpp"
#include "search/dispatch/patterns.hpp"

namespace cohort::core {
namespace {

/// Units that switch choose their patterns best at the prices of their relaxation.
routine fit_relaxation(dual_ascent& solver) {
  if (solver.best->overload_kw > 0)
    co_await solver.fit(dual_ascent::purpose::keep_limits);
  co_await solver.fit(dual_ascent::purpose::relax);
}

/// A fit that gives up value has had too low a penalty on it.
routine fit_without_loss(dual_ascent& solver) {
  const auto& rules = dispatch_rules.prices;
  co_await solver.fit(dual_ascent::purpose::optimise);
  for (std::size_t raised = 0;
       raised < rules.most_raises && solver.best.has_better_value(solver.trial); ++raised) {
    const auto before = solver.rows.weights();
    solver.set_weights({rules.rank_factor * before.overload, rules.rank_factor * before.deviation});
    co_await solver.fit(dual_ascent::purpose::optimise);
  }
}

/// In a convex fleet without regrets, any gap is what the last fit has left.
routine refine(dual_ascent& solver) {
  const auto& rules = dispatch_rules.passes;
  for (std::size_t done = 0; done < rules.most_refinements && !solver.is_done() &&
                             2 * solver.regrets.regret < solver.gap_eur();
       ++done) {
    const double before_eur = solver.gap_eur();
    co_await solver.fit(dual_ascent::purpose::refine);
    co_await solver.prove(solver.prices);
    if (solver.gap_eur() > (1 - rules.least_refinement_gain) * before_eur)
      break;
  }
}

/// Computes the last bounds, with thorough effort. Bounds are weak at penalty prices, so it also
/// computes one with those prices set to 0.
routine conclude(dual_ascent& solver) {
  if (solver.is_closed())
    co_return;
  auto without_penalties = solver.best_prices;
  for (double& price : without_penalties)
    price = solver.levels.is_penalty(price) || !solver.levels.counts_money ? 0 : price;
  if (const auto* bound = solver.best_bound();
      bound != nullptr && solver.traits.switching > 0 && bound->prices != without_penalties)
    co_await solver.prove(bound->prices, effort::thorough);
  co_await solver.prove(std::move(without_penalties), effort::thorough);
}

} // namespace

dispatch_search::dispatch_search(round_exchange& agents, const dispatch_terms& terms)
    : terms_(terms), agents_(agents) {}

routine dispatch_search::open(bool resumes) {
  agents_.next.source = trial_source::natural;
  co_await agents_.ask(dispatch_question::survey);
  const auto traits = agents_.answered().totals;
  const plan_score natural(balances(terms_.task, penalties{}), terms_.allowances,
                           agents_.answered());
  natural_cost_eur_ = natural.cost_eur;
  is_natural_overloaded_ = natural.overload_kw > 0;
  if (resumes) {
    agents_.next.source = trial_source::incumbent;
    co_await agents_.ask(dispatch_question::survey);
  }
  auto& solver = solver_.emplace(agents_, terms_, traits);
  if (terms_.task.products.empty())
    co_return;
  if (solver.trial.overload_kw > 0) {
    solver.set_weights({solver.levels.weights.overload, 0});
    solver.only_keeps_limits = true;
    co_await solver.fit(dual_ascent::purpose::keep_limits);
    if (solver.traits.switching > 0)
      co_await switch_patterns(solver);
  }
  co_await agents_.ask(dispatch_question::none);
}

routine dispatch_search::improve() {
  auto& solver = solver_.value();
  solver.only_keeps_limits = false;
  if (!terms_.task.products.empty()) {
    solver.set_weights(solver.levels.weights);
    agents_.next.source = trial_source::negotiated;
    co_await solver.survey();
  }
  if (solver.levels.counts_money || solver.trial.overload_kw > 0)
    co_await optimise(solver);
  if (!solver.levels.counts_money)
    solver.forget_bounds(); // Their prices are no money.
  co_await conclude(solver);
}

routine dispatch_search::optimise(dual_ascent& solver) const {
  const bool counts_money = solver.levels.counts_money;
  const bool switches = solver.traits.switching > 0;
  if (solver.traits.relaxable > 0 && !terms_.task.connections.empty() && counts_money)
    co_await fit_relaxation(solver);
  else
    co_await fit_without_loss(solver);
  if (counts_money)
    co_await solver.prove(solver.prices);

  if (switches)
    co_await switch_patterns(solver);
  if (terms_.choosing > 0 && !terms_.task.products.empty()) {
    if (counts_money && solver.best->unmet == 0 && !solver.is_done())
      co_await sort_members(solver);
    if (!solver.is_done())
      co_await move_members(solver);
  }
  if (switches)
    co_await restart_patterns(solver);
  else if (counts_money)
    co_await refine(solver);
}

dispatch_memory dispatch_search::hand_back() {
  return {.adopts = std::exchange(agents_.next, {}).adopts, .hands_back = true};
}

dispatch_outcome dispatch_search::outcome() const {
  const auto& [task, cost_weight, how, allowances, units, choosing] = terms_;
  const auto& rows = solver().rows;
  const auto& best = *solver().best;
  dispatch_outcome known{.natural_cost_eur = natural_cost_eur_,
                         .is_natural_overloaded = is_natural_overloaded_,
                         .own_cost_eur = best.own_cost_eur,
                         .is_overload_least = solver().is_overload_least(),
                         .ends_by_cost = task.plans_all_units() && solver().levels.counts_money};
  const auto* bound = solver().best_bound();
  if (bound == nullptr)
    return known;
  if (const double bound_eur = bound->bound_for(best); std::isfinite(bound_eur))
    known.bound_eur = bound_eur;

  // Under fixed patterns a limit's price is too low or far too high, and the bound's is fairer.
  const auto& prices = solver().traits.switching > 0 || !solver().levels.counts_money
                           ? bound->prices
                           : solver().best_prices;
  const bool has_penalties = best.overload_kw > 0 || (best.unmet > 0 && cost_weight == 0);
  for (std::size_t c = 0; c < task.connections.size(); ++c) {
    auto& own = known.limit_prices.emplace_back();
    rows.for_each_row(c, [&](std::size_t row, std::size_t t) {
      const double price = rows[row].limit_price(prices[row]);
      const bool binds = task.connections[c].is_at_limit(t, best.flow_kw(rows, row), price < 0);
      const bool is_penalty =
          best.overloads(rows, row) ||
          (has_penalties && (solver().levels.is_penalty(price) ||
                             solver().levels.is_penalty(solver().best_prices[row])));
      own.push_back(is_penalty ? std::numeric_limits<double>::quiet_NaN()
                    : binds    ? std::abs(price)
                               : 0);
    });
  }
  return known;
}

} // namespace cohort::core
