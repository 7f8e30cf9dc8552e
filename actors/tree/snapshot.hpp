#pragma once

#include "actors/interfaces.hpp"
#include "actors/tree/snapshot_channel.hpp"

namespace cohort::core {

inline bool is_glimpse_wanted(const run& shared) {
  return shared.onlookers && shared.onlookers->is_wanted();
}

/// Collects the plan as it stands, shows it to the onlookers, and goes on with `then`.
template <class Then>
void give_glimpse(actor_state<planner_actor>& planner, const cell_actor& cells, verdict look,
                  Then then) {
  look.reason = stop_reason::interrupted;
  planner.ask(cells, std::move(look), [&planner, then](verdict& back) {
    planner.shared->onlookers->show(
        lookout::look{draw_up(*planner.shared, std::move(back)), planner.shared->keep_alive});
    then();
  });
}

} // namespace cohort::core
