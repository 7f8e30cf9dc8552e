#pragma once

#include "actors/interfaces.hpp"
#include "actors/tree/snapshot_channel.hpp"

namespace cohort::core {

inline bool is_snapshot_wanted(const run& shared) {
  return shared.snapshots && shared.snapshots->is_wanted();
}

/// Collects the plan as it stands, shows it to the onlookers, and goes on with `then`.
template <class Then>
void take_snapshot(actor_state<planner_actor>& planner, const cell_actor& cells, finish_call look,
                   Then then) {
  look.reason = stop_reason::interrupted;
  planner.ask(cells, std::move(look), [&planner, then](finish_call& back) {
    planner.shared->snapshots->show(snapshot_channel::look{
        draw_up(*planner.shared, std::move(back)), planner.shared->keep_alive});
    then();
  });
}

} // namespace cohort::core
