#include "search/relays/relay.hpp"

#include "search/parameters.hpp"

#include <cmath>

namespace cohort::core {

void relay_memory::begin(const problem_terms& task, std::size_t agents) {
  products.assign(agents, undecided);
  turn = last_change = 0;
  lap_rating = residual.rated(task);
}

bool relay_memory::advance(const problem_terms& task) {
  if (++turn >= budget.most_turns || residual.is_settled(task))
    return false;
  if (index() != 0)
    return true;
  const double gain = lap_rating - residual.rated(task);
  lap_rating -= gain;
  return !budget.ends_early || gain >= parameters.stages.gain * residual.scored(task).magnitude();
}

bool respond(const problem_terms& task, const flexibility& unit, assignment& own,
             relay_memory& memory) {
  auto& residual = memory.residual;
  memory.products[memory.index()] = own.product;
  if (memory.turn >= memory.last_change + memory.products.size())
    return false; // it has answered these very gaps before

  // Each option is rated by what it changes, compared with the agent being outside.
  std::vector<double> vacated_kw;
  double staying = 0;
  if (own.product != outside) {
    const auto j = static_cast<std::size_t>(own.product);
    vacated_kw = residual.gaps_kw[j];
    task.products[j].over.withdraw(vacated_kw, *own.chosen.power_kw);
    staying = residual.deviation(task, j) - task.products[j].over.length(vacated_kw) +
              own.chosen.weighted_cost;
  }
  auto best = own;
  double lowest = staying;
  const double least_gain = parameters.least_gain * std::abs(staying);
  if (unit.may_take(outside) && staying >= 0) {
    best = {outside, unit.natural()};
    lowest = 0;
  }
  for (const auto j : unit.products()) {
    const bool home = own.product == static_cast<option>(j);
    // Joining cannot gain more than all of a product's deviation.
    if (residual.is_settled(task, j) ||
        (!home && task.objective.least_rating(-residual.deviation(task, j)) >= lowest))
      continue;
    const auto& over = task.products[j].over;
    const auto& gap_kw = home ? vacated_kw : residual.gaps_kw[j];
    const auto answer =
        unit.decode(j, gap_kw, home ? own.chosen : unit.natural(), memory.budget.level);
    const double change =
        over.length_after(gap_kw, *answer.power_kw) - over.length(gap_kw) + answer.weighted_cost;
    if (change < lowest - least_gain) {
      best = {static_cast<option>(j), answer};
      lowest = change;
    }
  }
  if (best.product == own.product && best.chosen.power_kw == own.chosen.power_kw)
    return false;

  if (own.product != outside)
    residual.gaps_kw[static_cast<std::size_t>(own.product)] = std::move(vacated_kw);
  if (best.product != outside) {
    const auto j = static_cast<std::size_t>(best.product);
    task.products[j].over.supply(residual.gaps_kw[j], *best.chosen.power_kw);
  }
  residual.weighted_cost += best.chosen.weighted_cost - own.chosen.weighted_cost;
  own = std::move(best);
  memory.products[memory.index()] = own.product;
  memory.last_change = memory.turn;
  return lowest < staying;
}

} // namespace cohort::core
