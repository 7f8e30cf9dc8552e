#include "search/cohda/inner.hpp"

#include "search/parameters.hpp"

#include <algorithm>
#include <utility>

namespace cohort::core {
namespace {

/// Adds up the members' power over the product's window.
struct supply_tally {
  const window& over;

  std::size_t size() const { return over.size(); }

  void add(std::span<double> sum_kw, const shared_schedule& choice) const {
    if (choice)
      over.withdraw(sum_kw, *choice);
  }
};

/// A memory from another process has copies, and taking one for a change would never end.
bool is_same(const shared_schedule& one, const shared_schedule& other) {
  return one && other && (one == other || *one == *other);
}

} // namespace

std::vector<double> gap_after(const window& over, const inner_task& goal,
                              std::span<const shared_schedule> choices) {
  auto gap_kw = goal.target_kw;
  for (const auto& choice : choices)
    if (choice)
      over.supply(gap_kw, *choice);
  return gap_kw;
}

inner_memory first_memory(const window& over, const inner_task& goal,
                          std::span<const shared_schedule> choices) {
  std::vector<belief<shared_schedule>> all;
  all.reserve(choices.size());
  for (const auto& choice : choices)
    all.push_back({choice, choice ? 1U : 0U});
  const belief_tree beliefs(all, supply_tally{over});
  const rating rated{beliefs.known(), over.length(gap_after(over, goal, choices))};
  return {beliefs, std::make_shared<inner_candidate>(inner_candidate{rated, beliefs})};
}

void inner_member::perceive(const inner_task& goal, const inner_memory& heard) {
  news_ |= memory_.perceive(heard, supply_tally{task_.products[goal.product].over});
}

bool inner_member::decide(const inner_task& goal, schedule_use use) {
  if (!std::exchange(news_, false))
    return false;
  const auto& rated = memory_.best->rated;
  const bool settled = task_.objective.is_settled(rated.value <= goal.allowance);
  if (rated.covered < memory_.beliefs.size() || (!settled && decodes_ < goal.most_decodes))
    try_to_improve(goal, use);
  const auto& chosen = memory_.best->choices[index_].choice;
  if (!is_same(chosen, memory_.beliefs[index_].choice))
    memory_.choose(index_, chosen, supply_tally{task_.products[goal.product].over});
  return true;
}

shared_schedule inner_member::lend(shared_schedule power_kw) {
  return {std::shared_ptr<void>{}, lent_.emplace_front(std::move(power_kw)).get()};
}

void inner_member::try_to_improve(const inner_task& goal, schedule_use use) {
  const auto& over = task_.products[goal.product].over;
  const auto& best = *memory_.best;
  // Costs travel only as a candidate's sum, so with costs a member builds on that, not on beliefs.
  const bool has_costs = task_.objective.counts_costs();
  auto rebuilt =
      has_costs ? best.choices.tallied(supply_tally{over}) : belief_tree<shared_schedule>{};
  auto& choices = has_costs ? rebuilt : memory_.beliefs;
  const auto& [held, counter] = choices[index_];
  const auto own = held ? offer{held, unit_.weighted_cost(*held)} : unit_.natural();

  thread_local std::vector<double> gap_kw;
  gap_kw.resize(goal.target_kw.size());
  std::ranges::transform(goal.target_kw, choices.sum(), gap_kw.begin(), std::minus{});
  if (held)
    over.withdraw(gap_kw, *held);
  if (gap_kw != last_gap_kw_) {
    // Once a candidate covers the group, only a lower value beats it or any later one.
    const double most_deviation = !has_costs && best.rated.covered == best.choices.size()
                                      ? best.rated.value
                                      : std::numeric_limits<double>::infinity();
    last_gap_kw_ = gap_kw;
    last_answer_ = goal.may_abstain
                       ? unit_.decode_or_abstain(goal.product, last_gap_kw_, own, goal.level)
                       : unit_.decode(goal.product, last_gap_kw_, own, goal.level, most_deviation);
    last_deviation_ = over.length_after(last_gap_kw_, *last_answer_.power_kw);
    ++decodes_;
  }
  const double weighted_cost = best.weighted_cost - own.weighted_cost + last_answer_.weighted_cost;
  const rating fresh{choices.known() + (counter == 0 ? 1 : 0),
                     objective::rate({last_deviation_, weighted_cost}), index_};

  if (!target_length_)
    target_length_ = over.length(goal.target_kw);
  const score held_score{best.rated.value - best.weighted_cost, best.weighted_cost};
  const double least_gain = parameters.cohda.least_inner_gain * held_score.magnitude() /
                                static_cast<double>(best.choices.size()) +
                            parameters.least_gain * *target_length_;
  if (!fresh.improves_on(best.rated, least_gain))
    return;
  if (const auto& answer_kw = last_answer_.power_kw; !is_same(answer_kw, held))
    choices.set(index_, {use == schedule_use::lent ? lend(answer_kw) : answer_kw, counter + 1},
                supply_tally{over});
  memory_.best = std::make_shared<inner_candidate>(inner_candidate{fresh, choices, weighted_cost});
}

} // namespace cohort::core
