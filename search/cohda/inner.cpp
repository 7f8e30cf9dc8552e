#include "search/cohda/inner.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cohort::core {

std::vector<double> gap_after(const window& over, const inner_task& goal,
                              std::span<const shared_schedule> choices) {
  auto gap_kw = goal.target_kw;
  for (const auto& choice : choices)
    if (choice)
      over.supply(gap_kw, *choice);
  return gap_kw;
}

inner_candidate rate(const window& over, const inner_task& goal,
                     std::vector<shared_schedule> choices, double weighted_cost,
                     std::size_t author) {
  const auto open = static_cast<std::size_t>(std::ranges::count(choices, shared_schedule{}));
  const double value =
      objective::rate({over.length(gap_after(over, goal, choices)), weighted_cost});
  return {{choices.size() - open, value, author}, std::move(choices), weighted_cost};
}

inner_memory first_memory(const window& over, const inner_task& goal,
                          std::vector<shared_schedule> choices) {
  inner_memory memory;
  memory.beliefs.reserve(choices.size());
  for (const auto& choice : choices)
    memory.beliefs.push_back({choice, choice ? 1U : 0U});
  memory.best = std::make_shared<inner_candidate>(rate(over, goal, std::move(choices), 0, 0));
  return memory;
}

bool inner_member::decide(const inner_task& goal) {
  if (!std::exchange(news_, false))
    return false;
  const auto& rated = memory_.best->rated;
  const bool settled = task_.objective.is_settled(rated.value <= goal.allowance);
  if (rated.covered < memory_.beliefs.size() || (!settled && decodes_ < goal.most_decodes))
    try_to_improve(goal);
  memory_.choose(index_, memory_.best->choices[index_]);
  return true;
}

void inner_member::try_to_improve(const inner_task& goal) {
  const auto& over = task_.products[goal.product].over;
  const auto& best = *memory_.best;
  // Costs travel only as a candidate's sum, so with costs a member builds on that, not on beliefs.
  auto choices = task_.objective.counts_costs() ? best.choices : memory_.believed_choices();
  const auto held = std::exchange(choices[index_], nullptr);
  const auto own = held ? offer{held, unit_.weighted_cost(*held)} : unit_.natural();

  auto gap_kw = gap_after(over, goal, choices);
  if (gap_kw != last_gap_kw_) {
    last_answer_ = goal.may_abstain ? unit_.decode_or_abstain(goal.product, gap_kw, own, goal.level)
                                    : unit_.decode(goal.product, gap_kw, own, goal.level);
    last_gap_kw_ = std::move(gap_kw);
    ++decodes_;
  }
  choices[index_] = last_answer_.power_kw;
  const double weighted_cost = best.weighted_cost - own.weighted_cost + last_answer_.weighted_cost;
  auto fresh = rate(over, goal, std::move(choices), weighted_cost, index_);

  const score held_score{best.rated.value - best.weighted_cost, best.weighted_cost};
  const double least_gain = parameters.cohda.least_inner_gain * held_score.magnitude() /
                                static_cast<double>(best.choices.size()) +
                            parameters.cohda.inner_rounding * over.length(goal.target_kw);
  if (fresh.rated.improves_on(best.rated, least_gain))
    memory_.best = std::make_shared<inner_candidate>(std::move(fresh));
}

} // namespace cohort::core
