// The driver's side of the probes: how many rounds of them a plan is worth.

#include "search/moves/stages.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

/// A group's move matters the less, the larger the fleet is. It takes the longer, the longer the
/// horizon is.
double affordable_probes(const problem_terms& task, double units) {
  const auto& rules = parameters.probes;
  return rules.most * std::min(1.0, std::pow(rules.small_fleet / units, 2)) *
         std::min(1.0, rules.short_horizon / static_cast<double>(task.intervals));
}

/// How many probes in a row may gain nothing. It follows what is at stake.
double patience(const dual_ascent& solver, double units) {
  const auto& rules = parameters.probes;
  const double most = rules.patience * (units + rules.small_fleet / 2);
  if (!solver.is_overload_least())
    return rules.overload_factor * most;
  if (!solver.is_value_least())
    return 2 * most;
  const double gap = solver.gap_eur() / solver.best->turnover_eur;
  return gap > rules.least_gap && solver.levels.counts_money
             ? most * std::min(1.0, std::log(gap / rules.least_gap) /
                                        std::log(rules.full_gap / rules.least_gap))
             : 0;
}

/// Whether other coalitions might lower the value or the cost clearly.
bool may_gain_clearly(const dual_ascent& solver) {
  if (solver.allowances.empty() || solver.only_keeps_limits || !solver.is_overload_least())
    return false;
  return !solver.is_value_least() ||
         solver.gap_eur() > parameters.probes.full_gap * solver.best->turnover_eur;
}

} // namespace

routine probe_groups(dual_ascent& solver, std::size_t units) {
  const auto size = static_cast<double>(units);
  double left = affordable_probes(solver.port.task, size);
  if (units > parameters.relays.longest_route || !solver.port.has_rows() || solver.is_done() ||
      patience(solver, size) == 0)
    co_return;
  const bool counts_cost = solver.levels.counts_money && !solver.only_keeps_limits;
  bool has_changed = true;
  double idle = 0;
  for (std::size_t round = 0;; ++round) {
    solver.revert();
    const plan_rank before = *solver.best;
    if (has_changed) { // Those that have held still make room, and all get their regrets.
      co_await solver.solve(dual_ascent::purpose::optimise);
      solver.revert();
      co_await solver.prove();
    }
    const double wanted = std::min(left, patience(solver, size) - idle);
    if (solver.is_done() || wanted < 1)
      break;
    const double tolerance_eur = counts_cost ? solver.allowed_gap_eur() : HUGE_VAL;
    const auto cycle = parameters.probes.seeking_rounds;
    const bool seeks = round % (cycle + 1) > 0 && may_gain_clearly(solver);
    probe_call call{.probability = wanted / size,
                    .most_value = solver.best.most_value(),
                    .tolerance_eur = tolerance_eur,
                    .only_keeps_limits = solver.only_keeps_limits,
                    .seeks = seeks};
    co_await solver.port.carry_probes(call);
    co_await solver.survey();
    has_changed = call.won > 0;
    const auto tried = static_cast<double>(std::max<std::size_t>(call.tried, 1)) /
                       static_cast<double>(seeks ? cycle : 1);
    left -= tried;
    const double worthwhile_eur =
        std::max(tolerance_eur, parameters.probes.least_gap / 2 * solver.best->turnover_eur);
    idle = solver.best.is_clearly_better(before, worthwhile_eur) ? 0 : idle + tried;
  }
}

} // namespace cohort::core
