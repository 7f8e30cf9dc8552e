#pragma once

#include <caf/fwd.hpp>

#include <cstddef>

namespace cohort::core {

// Both throw std::system_error if the process cannot have so many threads.

/// For an actor system that runs nothing but a negotiation. 0 threads take every core.
void configure_own_system(caf::actor_system_config& config, std::size_t threads);

/// For one that mostly waits. Workers that steal poll for work, but these sleep until there is
/// some.
void configure_waiting_system(caf::actor_system_config& config, std::size_t threads);

} // namespace cohort::core
