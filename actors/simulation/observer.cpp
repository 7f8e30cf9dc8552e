#include "actors/simulation/observer.hpp"

namespace cohort::core {

void observer::close_tick(std::uint64_t messages) {
  auto record = changed_.exchange(false) ? rate_plan() : trace_.back();
  record.messages = messages;
  trace_.push_back(record);
}

tick_record observer::rate_plan() const {
  const outer_candidate* best = nullptr;
  for (const auto& seen : observations_)
    if (seen.best && (best == nullptr || seen.best->rated.beats(best->rated)))
      best = seen.best.get();
  auto supplied_kw = zeros(task_);
  for (std::size_t u = 0; u < observations_.size(); ++u) {
    const bool covered = best != nullptr && best->choices[u] != undecided;
    const auto& own = observations_[u].own;
    const auto product = covered ? best->choices[u] : own.product;
    if (product < 0 || observations_[u].departed)
      continue;
    const auto j = static_cast<std::size_t>(product);
    task_.products[j].over.withdraw(supplied_kw[j],
                                    covered ? *best->schedule_of(u) : *own.chosen.power_kw);
  }
  const auto rated = rate_supply(task_, std::move(supplied_kw), 0);
  return {rated.value, rated.mape};
}

} // namespace cohort::core
