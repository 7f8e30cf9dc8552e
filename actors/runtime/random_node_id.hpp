#pragma once

#include <caf/fwd.hpp>

namespace cohort::core {

/// CAF makes a node's id from the hardware and the process id, which identical containers share.
/// This gives the system a random one, before it has any actor.
void use_random_node_id(caf::actor_system_config& config);

} // namespace cohort::core
