#include "search/dispatch/patterns.hpp"

#include "search/dispatch/parameters.hpp"
#include "search/dispatch/turn_terms.hpp"

#include <cmath>

namespace cohort::core {
namespace {

routine take_turns(round_exchange& agents, turn_memory turns) {
  if (agents.next.adopts || agents.next.source != trial_source::kept)
    co_await agents.ask(dispatch_question::none);
  co_await agents.ask(std::move(turns));
}

routine alternate(dual_ascent& solver, turn_terms& terms) {
  const auto& rules = dispatch_rules.turns;
  bool is_hard = false;
  for (std::size_t tried = 0, idle = 0; tried < rules.most_tries && !solver.is_done(); ++tried) {
    const auto before = *solver.best;
    co_await take_turns(solver.agents, terms.call());
    const bool has_changed = solver.agents.turned().changed > 0;
    if (has_changed)
      co_await solver.fit(dual_ascent::purpose::optimise);
    if (solver.rows.size() == 0) // Nobody depends on anybody else.
      break;

    const bool has_gained = solver.has_gained_since(before);
    const bool is_firmer = terms.learn();
    if (has_gained || !is_firmer)
      idle = has_gained ? 0 : has_changed ? idle + 1 : rules.patience;
    if (is_hard && !has_gained)
      break;
    // The last tries go on from the incumbent, and cannot break it.
    if (is_hard || idle >= rules.patience || tried + rules.most_hard_tries >= rules.most_tries) {
      is_hard = true;
      solver.revert();
      terms.harden();
    }
  }
  solver.revert();
}

} // namespace

routine switch_patterns(dual_ascent& solver) {
  turn_terms terms(solver);
  co_await alternate(solver, terms);
}

routine restart_patterns(dual_ascent& solver) {
  const auto& rules = dispatch_rules.turns;
  const auto most = rules.restart_budget / solver.traits.switching;
  for (std::size_t done = 0, idle = 0; done < most && idle < rules.restart_patience &&
                                       !(solver.is_overload_least() && solver.is_value_least());
       ++done) {
    const auto before = *solver.best;
    turn_terms terms(solver);
    solver.agents.redraw();
    terms.scatter(solver.agents.random());
    co_await alternate(solver, terms);
    idle = solver.best.is_clearly_better(before, HUGE_VAL) ? 0 : idle + 1;
  }
}

routine adapt_patterns(dual_ascent& solver, bool is_hard) {
  turn_terms terms(solver);
  if (is_hard)
    terms.harden();
  auto turns = terms.call();
  turns.probability = dispatch_rules.turns.adapting_probability;
  co_await take_turns(solver.agents, std::move(turns));
}

} // namespace cohort::core
