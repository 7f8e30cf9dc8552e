#pragma once

#include "actors/runtime/tls_credentials.hpp"

#include <caf/io/network/rw_state.hpp>

struct ssl_st;

namespace cohort::core {

/// TLS on a socket that does not block, as the policy of a stream of CAF's. CAF's own session ends
/// the process if it cannot load its files, and does not say why a handshake has failed.
class tls_session {
public:
  using outcome = caf::io::network::rw_state;

  struct listeners {
    std::function<void()> may_write;                 ///< The handshake is over, or has to send.
    std::function<void(const std::string&)> refused; ///< A certificate has failed it, and why.
  };

  /// The socket stays the caller's.
  tls_session(const tls_context& context, int socket, bool accepted, listeners told);

  /// Takes the handshake as far as it goes without waiting. False if it has failed.
  bool shake_hands();
  bool is_established() const { return is_established_; }

  outcome read_some(std::size_t& done, int socket, void* bytes, std::size_t most);
  outcome write_some(std::size_t& done, int socket, const void* bytes, std::size_t most);
  bool must_read_more(int socket, std::size_t threshold) const;

private:
  /// Whether the connection lives on after a call that has returned this.
  bool survives(int returned);
  std::optional<std::string> refusal() const;

  std::unique_ptr<ssl_st, void (*)(ssl_st*)> ssl_;
  listeners told_;
  bool is_established_ = false;
  bool is_admitted_ = false; ///< A client learns only from the first data that the server took it.
};

} // namespace cohort::core
