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
routine fit_relaxation(descent& fitted) {
  if (fitted.best->overload_kw > 0)
    co_await fitted.fit(descent::purpose::keep_limits);
  co_await fitted.fit(descent::purpose::relax);
}

/// A fit that gives up value has had too low a penalty on it.
routine fit_without_loss(descent& fitted) {
  const auto& rules = dispatch_rules.prices;
  co_await fitted.fit(descent::purpose::optimise);
  for (std::size_t raised = 0;
       raised < rules.most_raises && fitted.best.has_better_value(fitted.trial); ++raised) {
    const auto before = fitted.rows.weights();
    fitted.set_weights({rules.rank_factor * before.overload, rules.rank_factor * before.deviation});
    co_await fitted.fit(descent::purpose::optimise);
  }
}

/// In a convex fleet without regrets, any gap is what the last fit has left.
routine refine(descent& fitted) {
  const auto& rules = dispatch_rules.passes;
  for (std::size_t done = 0; done < rules.most_refinements && !fitted.is_done() &&
                             2 * fitted.regrets.regret < fitted.gap_eur();
       ++done) {
    const double before_eur = fitted.gap_eur();
    co_await fitted.fit(descent::purpose::refine);
    co_await fitted.prove(fitted.prices);
    if (fitted.gap_eur() > (1 - rules.least_refinement_gain) * before_eur)
      break;
  }
}

/// The last proofs are thorough. Those at a penalty are loose wherever a relaxation is, so one does
/// without.
routine conclude(descent& fitted) {
  if (fitted.is_closed())
    co_return;
  auto calm = fitted.best_prices;
  for (double& price : calm)
    price = fitted.levels.is_penalty(price) || !fitted.levels.counts_money ? 0 : price;
  if (const auto* proof = fitted.best_proof();
      proof != nullptr && fitted.traits.switching > 0 && proof->prices != calm)
    co_await fitted.prove(proof->prices, effort::thorough);
  co_await fitted.prove(std::move(calm), effort::thorough);
}

} // namespace

dispatch_search::dispatch_search(const dispatch_terms& terms)
    : terms_(terms), agents_(random_stream{terms.how.seed}.fork("dispatch")) {}

routine dispatch_search::open(bool resumes) {
  agents_.next.source = trial_source::natural;
  co_await agents_.ask(dispatch_question::survey);
  const auto traits = agents_.answered().totals;
  const standing natural(balances(terms_.task, penalties{}), terms_.allowances, agents_.answered());
  natural_cost_eur_ = natural.cost_eur;
  is_natural_overloaded_ = natural.overload_kw > 0;
  if (resumes) {
    agents_.next.source = trial_source::incumbent;
    co_await agents_.ask(dispatch_question::survey);
  }
  auto& fitted = fitted_.emplace(agents_, terms_, traits);
  if (terms_.task.products.empty())
    co_return;
  if (fitted.trial.overload_kw > 0) {
    fitted.set_weights({fitted.levels.weights.overload, 0});
    fitted.only_keeps_limits = true;
    co_await fitted.fit(descent::purpose::keep_limits);
    if (fitted.traits.switching > 0)
      co_await switch_patterns(fitted);
  }
  co_await agents_.ask(dispatch_question::none);
}

routine dispatch_search::improve() {
  auto& fitted = fitted_.value();
  fitted.only_keeps_limits = false;
  if (!terms_.task.products.empty()) {
    fitted.set_weights(fitted.levels.weights);
    agents_.next.source = trial_source::negotiated;
    co_await fitted.survey();
  }
  if (fitted.levels.counts_money || fitted.trial.overload_kw > 0)
    co_await optimise(fitted);
  if (!fitted.levels.counts_money)
    fitted.forget_proofs(); // Their prices are no money.
  co_await conclude(fitted);
}

routine dispatch_search::optimise(descent& fitted) const {
  const bool counts_money = fitted.levels.counts_money;
  const bool switches = fitted.traits.switching > 0;
  if (fitted.traits.relaxable > 0 && !terms_.task.connections.empty() && counts_money)
    co_await fit_relaxation(fitted);
  else
    co_await fit_without_loss(fitted);
  if (counts_money)
    co_await fitted.prove(fitted.prices);

  if (switches)
    co_await switch_patterns(fitted);
  if (terms_.choosing > 0 && !terms_.task.products.empty()) {
    if (counts_money && fitted.best->unmet == 0 && !fitted.is_done())
      co_await sort_members(fitted);
    if (!fitted.is_done())
      co_await move_members(fitted);
  }
  if (switches)
    co_await insist_on_patterns(fitted);
  else if (counts_money)
    co_await refine(fitted);
}

dispatch_memory dispatch_search::hand_back() {
  return {.adopts = std::exchange(agents_.next, {}).adopts, .hands_back = true};
}

dispatch_outcome dispatch_search::outcome() const {
  const auto& [task, cost_weight, how, allowances, units, choosing] = terms_;
  const auto& rows = fitted().rows;
  const auto& best = *fitted().best;
  dispatch_outcome known{.natural_cost_eur = natural_cost_eur_,
                         .is_natural_overloaded = is_natural_overloaded_,
                         .own_cost_eur = best.own_cost_eur,
                         .is_overload_least = fitted().is_overload_least(),
                         .ends_by_cost = task.plans_all_units() && fitted().levels.counts_money};
  const auto* proof = fitted().best_proof();
  if (proof == nullptr)
    return known;
  if (const double bound_eur = proof->bound_for(best); std::isfinite(bound_eur))
    known.bound_eur = bound_eur;

  // Under fixed patterns a limit's price is too low or far too high, and the bound's is fairer.
  const auto& prices = fitted().traits.switching > 0 || !fitted().levels.counts_money
                           ? proof->prices
                           : fitted().best_prices;
  const bool has_penalties = best.overload_kw > 0 || (best.unmet > 0 && cost_weight == 0);
  for (std::size_t c = 0; c < task.connections.size(); ++c) {
    auto& own = known.limit_prices.emplace_back();
    rows.for_each_row(c, [&](std::size_t row, std::size_t t) {
      const double price = rows[row].limit_price(prices[row]);
      const bool binds = task.connections[c].is_at_limit(t, best.flow_kw(rows, row), price < 0);
      const bool is_penalty =
          best.overloads(rows, row) ||
          (has_penalties && (fitted().levels.is_penalty(price) ||
                             fitted().levels.is_penalty(fitted().best_prices[row])));
      own.push_back(is_penalty ? std::numeric_limits<double>::quiet_NaN()
                    : binds    ? std::abs(price)
                               : 0);
    });
  }
  return known;
}

} // namespace cohort::core
