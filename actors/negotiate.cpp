#include "actors/tree/await_planner.hpp"

namespace cohort::core {
namespace {

stop_reason reason_for(const finish_call& end, const plan& result) {
  if (end.reason != stop_reason::converged)
    return end.reason;
  if (std::ranges::all_of(result.deliveries, &delivery::met))
    return stop_reason::tolerance;
  return std::ranges::all_of(end.results, &agent_result::informed) ? stop_reason::converged
                                                                   : stop_reason::stalled;
}

} // namespace

plan draw_up(run& finished, finish_call end) {
  statistics stats;
  std::vector<placement> placements(finished.task.units.size());
  for (auto& held : end.results) {
    placements[held.unit_index] = std::move(held.placed);
    stats.decodes += held.decodes;
    stats.support_vector.raw_feasible += held.counts.raw_feasible;
    stats.support_vector.repaired += held.counts.repaired;
    stats.support_vector.fallen_back += held.counts.fallen_back;
  }
  auto result = assess(finished.task, std::move(placements), finished.how.tolerance);
  result.reason = reason_for(end, result);
  result.lower_bound = end.proven.lower_bound;
  for (std::size_t j = 0; j < end.proven.out_of_reach.size(); ++j)
    result.deliveries[j].out_of_reach = end.proven.out_of_reach[j];
  result.seed = finished.how.seed;
  finished.add_tallies(stats);
  stats.seconds = finished.seconds();
  result.stats = stats;
  result.convergence = finished.convergence();
  result.convergence.push_back({result.value, stats.seconds});
  if (finished.watcher && end.is == finality::final) {
    finished.close_tick();
    result.trace = finished.watcher->trace();
  }
  return result;
}

plan negotiate(const problem& task, const options& how, std::stop_token stop,
               progress_listener listener) {
  return negotiate(std::make_shared<run>(task, how, std::move(stop), std::move(listener)));
}

plan negotiate(const shared_run& shared) {
  return draw_up(*shared, await_planner<finish_call>(shared, kickoff{}));
}

} // namespace cohort::core
