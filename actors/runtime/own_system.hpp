#pragma once

#include <caf/fwd.hpp>

#include <cstddef>

namespace cohort::core {

/// For an actor system that runs nothing but a negotiation. 0 threads take every core.
void configure_own_system(caf::actor_system_config& config, std::size_t threads);

} // namespace cohort::core
