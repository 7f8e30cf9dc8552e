#pragma once

#include <caf/actor.hpp>
#include <caf/fwd.hpp>

namespace cohort::core {

/// Answers as a middleman's actor does, and runs a TLS session of CAF's on each connection. CAF's
/// own one leaves a failed session's error in OpenSSL's queue, where it fails all the others: one
/// lost node or one stranger would end every connection. It runs until it is sent an exit.
caf::actor spawn_tls_gateway(caf::actor_system& system);

} // namespace cohort::core
