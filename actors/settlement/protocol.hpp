#pragma once

#include "actors/runtime/run.hpp"
#include "actors/settlement/messages.hpp"
#include "search/relays/cells.hpp"
#include "settlement/settled_fleet.hpp"

namespace cohort::core::settling {

/// The top cell over an agent for each of the leaves' units.
cell_tree::cell spawn_cells(caf::actor_system& system, const shared_run& shared,
                            const std::shared_ptr<const settled_fleet>& fleet,
                            std::vector<cell_units> leaves);

dealer_actor spawn_dealer(caf::actor_system& system, const shared_run& shared,
                          cell_tree::cell cells, std::vector<planned_coalition> coalitions);

} // namespace cohort::core::settling
