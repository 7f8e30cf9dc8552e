#pragma once

#include "actors/published/messages.hpp"
#include "actors/simulation/network.hpp"
#include "actors/tree/planner.hpp"
#include "search/relays/cells.hpp"

namespace cohort::core::published {

/// The top cell over an agent for each of the leaves' units. The observer may be null.
cell_tree::cell spawn_cells(caf::actor_system& system, const shared_run& shared,
                            std::shared_ptr<const problem> fleet, std::vector<cell_units> leaves,
                            std::shared_ptr<observer> watcher);

planner_actor spawn_planner(caf::actor_system& system, const shared_run& shared,
                            cell_tree::cell cells, outer_memory first, snapshot_hook snapshots);

/// Its `network::router`.
bool simulate_link(network& between, envelope& mail);

} // namespace cohort::core::published
