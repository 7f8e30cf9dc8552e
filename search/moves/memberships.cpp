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

routine sort_once(dual_ascent& solver) {
  solver.revert();
  solver.port.order(coupling_step::limit_prices, solver.levels.highest);
  const auto& rules = parameters.prices.moves;
  const double width = std::sqrt(static_cast<double>(solver.best->sums.fewest_units));
  const double rounds =
      std::clamp(std::ceil(rules.sorting_width / width), rules.least_rounds, rules.most_rounds);
  const double last_signal =
      std::clamp(rules.first_signal * width, rules.least_last_signal, rules.most_signal);
  const double growth = std::pow(last_signal / rules.first_signal, 1 / (rounds - 2));
  double signal_per_kw = rules.running_share * static_cast<double>(solver.port.units) /
                         std::max(solver.following_kw, rounding);
  for (int done = 0; done < rounds; ++done) {
    const double signal = std::min(rules.first_signal * std::pow(growth, done), last_signal);
    co_await solver.choose_products(signal, signal_per_kw);
    signal_per_kw = solver.port.answered.running.value().signal_per_kw;
  }
  co_await solver.prove();
  if (solver.traits.switching > 0) {
    solver.port.order(coupling_step::guide_turns);
    turn_call turns;
    co_await solver.port.take_turns(turns);
  } else {
    co_await solver.solve(dual_ascent::purpose::finish);
  }
  if (solver.traits.switching > 0 || solver.trial.unmet > 0)
    co_await meet_products_again(solver);
  if (solver.traits.switching > 0)
    co_await switch_patterns(solver);
  solver.revert();
}

} // namespace

/// Large units make the outcome a matter of luck, so a convex fleet that is still far from its
/// bound tries again. The gap of any other says little.
routine sort_members(dual_ascent& solver) {
  const auto& rules = parameters.prices;
  for (std::size_t done = 0, idle = 0; done < rules.moves.most_sorts && idle < rules.patience;
       ++done) {
    const plan_rank before = *solver.best;
    co_await sort_once(solver);
    if (solver.traits.switching > 0 ||
        static_cast<double>(solver.port.units) <= parameters.probes.small_fleet ||
        solver.gap_eur() <= rules.moves.sorted_gap * solver.allowed_gap_eur())
      break;
    idle = solver.has_gained_since(before) ? 0 : idle + 1;
  }
}

routine recruit_members(dual_ascent& solver) {
  const auto& rules = parameters.prices;
  double share = rules.surplus; // Of what is missed. A loss quarters it.
  for (std::size_t tried = 0, idle = 0; tried < rules.most_steps && idle < rules.patience;
       ++tried) {
    solver.revert();
    co_await solver.prove();
    if (solver.is_value_least() || solver.regrets.regret == 0)
      break;
    const plan_rank before = *solver.best;
    const double missed_eur =
        std::min(solver.gap_eur(), solver.levels.weights.deviation * before.value);
    co_await move_at(solver, rate_for(solver, share * missed_eur));
    co_await solve_again(solver);
    const bool has_gained = solver.has_gained_since(before);
    idle = has_gained ? 0 : idle + 1;
    share /= has_gained ? 1 : 4;
  }
  solver.revert();
}

} // namespace cohort::core
