#pragma once

#include "actors/remote/messages.hpp"

namespace cohort::core {

/// Gets a line for each negotiation, on a worker thread.
using node_log = std::function<void(const std::string&)>;

/// Spawns the agents of `own`, for as long as the terms' coordinator lives. They are the units of
/// the terms' problem from `first_unit` on.
site_actor spawn_site(caf::actor_system& system, const engagement& terms, std::vector<unit> own,
                      node_log log);

} // namespace cohort::core
