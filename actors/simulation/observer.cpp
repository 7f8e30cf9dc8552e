#include "actors/simulation/observer.hpp"

#include "io/lists.hpp"
#include "problem/own_objective.hpp"

namespace cohort::core {

observer::observer(const problem& fleet)
    : task_(fleet), behind_(vector_of(fleet.units, &unit::behind)),
      observations_(fleet.units.size()) {}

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
  if (std::ranges::any_of(task_.products, [](const auto& sold) { return sold.at.has_value(); }))
    supply_at_connections(supplied_kw);
  const auto rated = rate_supply(task_, std::move(supplied_kw), 0);
  return {own_rating ? own_rating->rate(task_.products, members) : rated.value, rated.mape};
}

/// Only the scalable protocol has connections, so there is no candidate to look at.
void observer::supply_at_connections(per_product& supplied_kw) const {
  std::vector direct_kw(task_.connections.size(), schedule(task_.intervals));
  for (std::size_t u = 0; u < observations_.size(); ++u)
    if (const auto& power_kw = observations_[u].own.chosen.power_kw;
        power_kw && behind_[u] && !observations_[u].departed) {
      auto& sum_kw = direct_kw[*behind_[u]];
      std::ranges::transform(*power_kw, sum_kw, sum_kw.begin(), std::plus{});
    }
  const auto flows_kw = flows_of(task_.connections, std::move(direct_kw));
  for (std::size_t j = 0; j < supplied_kw.size(); ++j)
    if (const auto& sold = task_.products[j]; sold.at)
      sold.over.withdraw(supplied_kw[j], flows_kw[*sold.at]);
}

} // namespace cohort::core
