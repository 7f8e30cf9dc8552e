#pragma once

#include "actors/remote/messages.hpp"
#include "config/scenario.hpp"

namespace cohort::core {

/// Gets a line for each negotiation, on a worker thread.
using node_log = std::function<void(const std::string&)>;

/// Spawns the agents of `own`, for as long as the terms' coordinator lives. They are the units of
/// the terms' problem from `first_unit` on.
site_actor spawn_site(caf::actor_system& system, const engagement& terms, std::vector<unit> own,
                      node_log log);

/// That of a product which no unit can join is empty.
std::vector<std::string> product_names(const problem_terms& task);

/// What a process with this scenario says of itself.
introduction introduce(const scenario& fleet, const std::vector<std::string>& products);

/// Serves one planning process after the other with a scenario's units.
host_actor spawn_host(caf::actor_system& system, std::shared_ptr<const scenario> fleet,
                      node_log log);

} // namespace cohort::core
