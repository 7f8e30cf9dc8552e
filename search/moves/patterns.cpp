#include "search/moves/stages.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

/// In a large fleet, turns that end beside the best plan and miss nothing have come to rest.
bool is_settled(const dual_ascent& solver) {
  return !solver.port.has_thorough_turns && solver.trial.overload == 0 && solver.trial.unmet == 0 &&
         solver.trial.cost_eur - solver.best->cost_eur <= solver.allowed_gap_eur();
}

} // namespace

double room_kw(const plan_score& trial) {
  const double sharing = trial.sums[tally::penalty_limits];
  return sharing == 0 ? 0
                      : parameters.prices.surplus *
                            (trial.overload + trial.sums[tally::missed_kw]) / sharing;
}

void harden_turns(dual_ascent& solver) {
  solver.port.order(coupling_step::harden_turns,
                    solver.best->overload > 0 ? parameters.prices.turns.overload_factor : 1);
}

routine switch_patterns(dual_ascent& solver, bool scatters) {
  const auto& rules = parameters.prices;
  auto& port = solver.port;
  port.order(coupling_step::guide_turns);
  if (scatters) {
    port.redraw();
    port.order(coupling_step::scatter_turns);
  }
  bool is_hard = false;
  for (std::size_t tried = 0, idle = 0; tried < rules.most_steps && !solver.is_done(); ++tried) {
    const plan_rank before = *solver.best;
    turn_call turns{.room_kw = is_hard ? 0 : room_kw(solver.trial)};
    co_await port.take_turns(turns);
    if (turns.changed > 0)
      co_await solver.solve(dual_ascent::purpose::optimise);
    if (!port.has_rows()) // Nobody depends on anybody else.
      break;

    const bool has_gained = solver.has_gained_since(before, rules.turns.least_gain);
    port.order(coupling_step::learn_turns,
               solver.levels.counts_money && solver.following_kw > 0 ? 1 : 0);
    co_await port.ask();
    if (has_gained || port.answered.sums[tally::stiffened_rows] == 0)
      idle = has_gained ? 0 : turns.changed > 0 ? idle + 1 : rules.patience;
    if (!has_gained && (is_hard || is_settled(solver)))
      break;
    // The last tries go on from the incumbent, and cannot break it.
    if (is_hard || idle >= rules.patience || tried + rules.most_tries >= rules.most_steps) {
      is_hard = true;
      solver.revert();
      harden_turns(solver);
    }
  }
  solver.revert();
}

routine lower_peaks(dual_ascent& solver) {
  const auto& rules = parameters.prices.peaks;
  if (!solver.port.has_thorough_turns || !(solver.levels.peaks > 0))
    co_return;
  for (std::size_t idle = 0, tried = 0;
       idle < rules.patience && tried < parameters.prices.most_steps && !solver.is_done() &&
       solver.gap_eur() > rules.least_gap * solver.best->turnover_eur;
       ++tried) {
    const plan_rank before = *solver.best;
    solver.revert();
    if (tried % 2 == 1) // It then aims at the relaxation's level.
      co_await solver.solve(dual_ascent::purpose::relax);
    co_await switch_patterns(solver, true);
    idle = solver.has_gained_since(before) ? 0 : idle + 1;
  }
}

routine adapt_patterns(dual_ascent& solver, bool is_hard, std::size_t& changed) {
  solver.port.order(coupling_step::guide_turns);
  if (is_hard)
    harden_turns(solver);
  turn_call turns{.room_kw = is_hard ? 0 : room_kw(solver.trial),
                  .probability = parameters.prices.turns.adapting_probability};
  co_await solver.port.take_turns(turns);
  changed += turns.changed;
}

} // namespace cohort::core
