#include "search/moves/stages.hpp"

#include <algorithm>
#include <cmath>

#include "search/moves/regret_rule.hpp"
#include "search/parameters.hpp"

namespace cohort::core {
namespace {

double rate_for(const dual_ascent& solver, double regret_eur) {
  return move_rate(regret_eur, solver.regrets.regret, solver.regrets.squared_regrets);
}

routine move_at(dual_ascent& solver, double rate) {
  solver.port.next.move_rate = rate;
  co_await solver.survey();
}

routine solve_again(dual_ascent& solver) {
  co_await solver.solve(dual_ascent::purpose::optimise);
  if (solver.traits.switching == 0)
    co_return;
  std::size_t changed = 0;
  co_await adapt_patterns(solver, true, changed);
  if (changed > 0)
    co_await solver.solve(dual_ascent::purpose::optimise);
}

routine meet_products_again(dual_ascent& solver) {
  const auto& rules = parameters.prices;
  co_await solve_again(solver);
  for (std::size_t done = 0; done < rules.most_tries && solver.trial.unmet > 0; ++done) {
    co_await solver.prove();
    if (solver.regrets.regret == 0)
      break;
    const double missed_eur = solver.levels.weights.deviation * solver.trial.value;
    co_await move_at(solver, rate_for(solver, rules.surplus * missed_eur));
    co_await solve_again(solver);
  }
}

} // namespace

routine sort_members(dual_ascent& solver) {
  const auto& rules = parameters.prices.moves;
  const double fading = std::pow(rules.last_share / rules.first_share,
                                 1 / static_cast<double>(parameters.prices.most_steps));
  solver.revert();
  double share = rules.first_share;
  for (std::size_t done = 0; done < parameters.prices.most_steps; ++done, share *= fading) {
    co_await solver.prove();
    if (solver.is_done() || solver.regrets.regret <= solver.allowed_gap_eur())
      break;
    const double moves =
        std::max(rules.least_moves, share * static_cast<double>(solver.regrets.members));
    co_await move_at(solver, moves / solver.regrets.regret);
    if (std::size_t changed = 0; solver.traits.switching > 0)
      co_await adapt_patterns(solver, false, changed);
    co_await solver.follow_softly();
  }

  if (share < rules.first_share) {
    co_await meet_products_again(solver);
    if (solver.traits.switching > 0)
      co_await switch_patterns(solver);
  }
  solver.revert();
}

routine move_members(dual_ascent& solver) {
  const auto& rules = parameters.prices;
  solver.revert();
  co_await solver.prove();
  double share = 1; // Of the gap. A win doubles it up to four, and a loss quarters it.
  for (std::size_t tried = 0, idle = 0;
       tried < rules.most_steps && idle < rules.most_tries && !solver.is_done(); ++tried) {
    const double regret = solver.regrets.regret;
    if (2 * regret <= solver.allowed_gap_eur())
      break;
    const plan_rank before = *solver.best;
    const double aimed = rate_for(solver, share * std::min(regret, solver.gap_eur()));
    const bool is_least = aimed == rate_for(solver, 0);
    co_await move_at(solver, aimed);
    if (solver.port.answered.totals.moved > 0)
      co_await solve_again(solver);

    const bool has_won = before != *solver.best;
    if (solver.has_gained_since(before))
      idle = 0;
    else if (has_won || is_least)
      ++idle;
    share = has_won ? std::min(2 * share, 4.0) : share / 4;
    solver.revert();
    if (has_won)
      co_await solver.prove();
  }
}

} // namespace cohort::core
