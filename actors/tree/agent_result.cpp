#include "actors/tree/agent.hpp"

#include "problem/plan.hpp"
#include "search/parameters.hpp"

#include <cohort/errors.hpp>

namespace cohort::core {

assignment unless_idle(const run& shared, const flexibility& unit, assignment held) {
  if (held.product == outside || !unit.may_take(outside) || held.chosen.weighted_cost < 0 ||
      shared.task.objective.is_own())
    return held;
  const auto j = static_cast<std::size_t>(held.product);
  const auto& over = shared.task.products[j].over;
  // Under a user's distance an allowance is no power.
  const double negligible = over.own ? 0 : parameters.tolerance_margin * shared.allowances[j];
  if (over.size_of(*held.chosen.power_kw) * static_cast<double>(shared.fleet_size) > negligible)
    return held;
  return {outside, shared.task.plans_all_units() ? held.chosen : unit.natural()};
}

agent_result result_of(const run& shared, const flexibility& unit, std::size_t unit_index,
                       const assignment* held) {
  agent_result own{.unit_index = unit_index,
                   .decodes = unit.decodes(),
                   .replaced_answers = unit.replaced_answers(),
                   .counts = unit.counts()};
  own.placed.dropped = held == nullptr;
  if (held == nullptr)
    return own;
  own.placed.power_kw = *held->chosen.power_kw;
  if (held->product != outside)
    own.placed.product = static_cast<std::size_t>(held->product);
  std::optional<core::unit> restored;
  if (unit.is_lowered())
    restored.emplace(unit.described()).model = unit.whole();
  const auto& whole = restored ? *restored : unit.described();
  auto broken = check_placement(shared.task, whole, own.placed);
  if (broken && !shared.task.connections.empty()) {
    own.placed.lacking_kwh = lacking_kwh(*whole.model, own.placed.power_kw);
    broken = check_placement(shared.task, whole, own.placed);
  }
  if (broken)
    throw unit_failure(whole.name, "its schedule breaks " + broken->rule + ": " + broken->cause);
  if (shared.task.plans_all_units() && !whole.misses_target && own.placed.lacking_kwh == 0)
    own.used_up_eur = used_up_eur(shared.task, whole, own.placed.power_kw);
  return own;
}

} // namespace cohort::core
