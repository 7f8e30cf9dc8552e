#pragma once

#include <caf/fwd.hpp>

namespace cohort::core {

/// CAF 0.17 makes a node's id from the hardware and the process id, which identical containers
/// share. This gives the system a random one, as later versions do, before it has any actor.
void use_random_node_id(caf::actor_system_config& config);

} // namespace cohort::core
