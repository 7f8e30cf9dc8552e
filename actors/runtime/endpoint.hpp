#pragma once

#include "actors/runtime/address.hpp"
#include "actors/runtime/connection_reaper.hpp"

#include <cohort/options.hpp>

#include <caf/actor.hpp>
#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>

namespace cohort::core {

struct gateway_terms;

/// Why the handshake with a peer has failed.
struct refusal {
  std::string cause;
  bool has_other_caf = false; ///< Or else a certificate is at fault.
};

/// Throws input_error for files that make no TLS, and for a timeout out of range.
void validate(const node_access& access);

/// Throws input_error unless the address is loopback, or the access has TLS or is insecure.
void require_protection(const address& where, const std::vector<std::string>& numeric,
                        const node_access& access, std::string_view flag);

/// An actor system on the network. It uses no processor while it waits, and drops a peer that has
/// been silent for the access's timeout. Heartbeats have a thread of their own, so a slow peer
/// stays.
class endpoint {
public:
  using type_registration = void (*)(caf::actor_system_config&);

  endpoint(
      const node_access& access, std::size_t threads, type_registration add_types,
      const network_log& log = [](const std::string&) {});
  ~endpoint();

  caf::actor_system& system() { return system_; }

  /// The actor that opens ports and connects, through TLS if there is any.
  const caf::actor& gateway() const { return gateway_; }

  /// Returns the port. Throws input_error.
  std::uint16_t publish(const caf::actor& whom, const std::string& numeric, std::uint16_t port);

  /// For a peer that was called, if the cause is known.
  std::optional<refusal> refusal_by(const std::string& numeric, std::uint16_t port) const;

  /// Closes every connection.
  void hang_up() { reaper_.hang_up(); }

private:
  struct settings : caf::actor_system_config {
    settings(std::size_t threads, type_registration add_types);
  };

  std::shared_ptr<gateway_terms> terms_for(const node_access& access, const network_log& log);

  mutable std::mutex guard_;
  std::map<std::pair<std::string, std::uint16_t>, refusal> refusals_;
  std::string last_logged_;
  std::shared_ptr<gateway_terms> terms_;
  settings config_;
  caf::actor_system system_{config_};
  connection_reaper reaper_;
  caf::actor gateway_;
};

/// Drops what this system still knows of a node that it has reached only by way of another.
void forget_node(caf::actor_system& system, const caf::node_id& other);

} // namespace cohort::core
