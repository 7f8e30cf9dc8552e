#pragma once

#include "actors/scalable/messages.hpp"
#include "actors/simulation/network.hpp"
#include "actors/tree/planner.hpp"
#include "search/relays/cells.hpp"

namespace cohort::core::scalable {

/// The top cell over an agent for each of the leaves' units, and over the agents that hold these
/// connections. The observer may be null.
cell_tree::cell spawn_cells(caf::actor_system& system, const shared_run& shared,
                            std::shared_ptr<const problem> fleet, std::vector<cell_units> leaves,
                            std::span<const std::size_t> connections,
                            std::shared_ptr<observer> watcher);

/// Puts an agent in front of each cell that holds connections.
cell_tree::guard connection_agents(const shared_run& shared, holdings dealt);

/// Where there are `sites`, each sends the relays across its own agents, so only sums leave it.
planner_actor spawn_planner(caf::actor_system& system, const shared_run& shared,
                            cell_tree::cell cells, std::vector<cell_tree::cell> sites,
                            snapshot_hook snapshots);

/// Its `network::router`.
bool simulate_link(network& between, envelope& mail);

} // namespace cohort::core::scalable
