#include "actors/simulation/observer.hpp"

#include "problem/own_objective.hpp"

namespace cohort::core {

void observer::close_tick(std::uint64_t messages) {
  if (failure_)
    return;
  try {
    auto record = changed_.exchange(false) ? rate_plan() : trace_.back();
    record.messages = messages;
    trace_.push_back(record);
  } catch (const std::runtime_error&) { // No actor is at work that could fail with it.
    failure_ = std::current_exception();
  }
}

const std::vector<tick_record>& observer::trace() const {
  if (failure_)
    std::rethrow_exception(failure_);
  return trace_;
}

tick_record observer::rate_plan() const {
  const outer_candidate* best = nullptr;
  for (const auto& seen : observations_)
    if (seen.best && (best == nullptr || seen.best->rated.beats(best->rated)))
      best = seen.best.get();
  auto supplied_kw = zeros(task_);
  const auto& own_rating = task_.objective.own;
  suppliers members(task_.products.size());
  for (std::size_t u = 0; u < observations_.size(); ++u) {
    const bool covered = best != nullptr && best->choices[u] != undecided;
    const auto& own = observations_[u].own;
    const auto product = covered ? best->choices[u] : own.product;
    if (product < 0 || observations_[u].departed)
      continue;
    const auto j = static_cast<std::size_t>(product);
    const auto& power_kw = covered ? *best->schedule_of(u) : *own.chosen.power_kw;
    task_.products[j].over.withdraw(supplied_kw[j], power_kw);
    if (own_rating)
      members[j].push_back({u, power_kw});
  }
  const auto rated = rate_supply(task_, std::move(supplied_kw), 0);
  return {own_rating ? own_rating->rate(task_.products, members) : rated.value, rated.mape};
}

} // namespace cohort::core
