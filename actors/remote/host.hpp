#pragma once

#include "actors/remote/site.hpp"
#include "config/scenario.hpp"

namespace cohort::core {

/// What a process with this scenario says of itself.
std::vector<std::string> product_names(const problem_terms& task);
introduction introduce(const scenario& fleet, const std::vector<std::string>& products);

/// Serves one planning process after the other with a scenario's units.
host_actor spawn_host(caf::actor_system& system, std::shared_ptr<const scenario> fleet,
                      node_log log);

} // namespace cohort::core
