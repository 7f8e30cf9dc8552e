#pragma once

#include "actors/runtime/tls_credentials.hpp"

#include <caf/actor.hpp>
#include <caf/fwd.hpp>

namespace cohort::core {

/// What a gateway and its connections share.
struct gateway_terms {
  using peer_listener =
      std::function<void(const std::string& host, std::uint16_t port, const std::string& cause)>;

  std::optional<tls_credentials> credentials; ///< None without TLS.
  /// Hears why a certificate has failed a handshake. The port is 0 for a peer that has called.
  peer_listener on_refusal;
  peer_listener on_other_caf;      ///< Hears of a called peer that has another wire protocol.
  std::function<void()> on_accept; ///< Is called and changed only on CAF's network thread.
};

/// Answers as a middleman's actor does, with TLS on each connection if there are credentials. It
/// runs until it is sent an exit.
caf::actor spawn_gateway(caf::actor_system& system, std::shared_ptr<gateway_terms> terms);

} // namespace cohort::core
