#pragma once

#include "actors/probe/messages.hpp"
#include "actors/runtime/run.hpp"

namespace cohort::core {

/// Both count as work of the agent that spawns them.
probe_actor spawn_probe(caf::actor_system& system, const shared_run& shared, counters& counted);
member_actor spawn_member(caf::actor_system& system, const shared_run& shared, counters& counted,
                          std::shared_ptr<const flexibility> unit, std::size_t index);

} // namespace cohort::core
