#include "actors/runtime/tls_gateway.hpp"

#include "actors/runtime/connection_reaper.hpp"

#include <caf/io/basp_broker.hpp>
#include <caf/io/middleman_actor_impl.hpp>
#include <caf/io/network/default_multiplexer.hpp>
#include <caf/io/network/doorman_impl.hpp>
#include <caf/io/network/stream_impl.hpp>
#include <caf/openssl/session.hpp>
#include <openssl/err.h>

namespace cohort::core {
namespace {

namespace net = caf::io::network;

net::default_multiplexer& loop_of(caf::actor_system& system) {
  return dynamic_cast<net::default_multiplexer&>(system.middleman().backend());
}

/// A session that starts each call with an empty queue of errors, as OpenSSL asks.
class isolated_session {
public:
  explicit isolated_session(caf::openssl::session_ptr session) : session_(std::move(session)) {}

  net::rw_state read_some(std::size_t& done, int socket, void* bytes, std::size_t most) {
    ERR_clear_error();
    return session_->read_some(done, socket, bytes, most);
  }

  net::rw_state write_some(std::size_t& done, int socket, const void* bytes, std::size_t most) {
    ERR_clear_error();
    return session_->write_some(done, socket, bytes, most);
  }

  bool must_read_more(int socket, std::size_t threshold) {
    return session_->must_read_more(socket, threshold);
  }

private:
  caf::openssl::session_ptr session_;
};

class connection final : public caf::io::scribe {
public:
  connection(net::default_multiplexer& loop, int socket, caf::openssl::session_ptr session)
      : scribe(net::conn_hdl_from_socket(socket)), stream_(loop, socket, std::move(session)) {}

  void configure_read(caf::io::receive_policy::config wanted) override {
    stream_.configure_read(wanted);
    if (std::exchange(started_, true))
      return;
    stream_.start(this);
    stream_.force_empty_write(this); // takes the handshake further
  }

  void graceful_shutdown() override {
    stream_.graceful_shutdown();
    detach(&stream_.backend(), false);
  }

  void ack_writes(bool wanted) override { stream_.ack_writes(wanted); }
  std::vector<char>& wr_buf() override { return stream_.wr_buf(); }
  std::vector<char>& rd_buf() override { return stream_.rd_buf(); }
  void flush() override { stream_.flush(this); }
  void add_to_loop() override { stream_.activate(this); }
  void remove_from_loop() override { stream_.passivate(); }

  std::string addr() const override {
    const auto remote = net::remote_addr_of_fd(stream_.fd());
    return remote ? *remote : "";
  }

  std::uint16_t port() const override {
    const auto remote = net::remote_port_of_fd(stream_.fd());
    return remote ? *remote : 0;
  }

private:
  net::stream_impl<isolated_session> stream_;
  bool started_ = false;
};

/// Takes the socket over. Null if the handshake has failed already.
caf::io::scribe_ptr secure(caf::actor_system& system, int socket, bool accepted) {
  net::nonblocking(socket, true);
  if (auto session = caf::openssl::make_session(system, socket, accepted))
    return caf::make_counted<connection>(loop_of(system), socket, std::move(session));
  net::close_socket(socket);
  return nullptr;
}

class listener final : public net::doorman_impl {
public:
  using doorman_impl::doorman_impl;

  bool new_connection() override {
    if (detached())
      return false;
    const auto peer = secure(parent()->system(), acceptor_.accepted_socket(), true);
    if (!peer)
      return false;
    parent()->add_scribe(peer);
    return caf::io::doorman::new_connection(&acceptor_.backend(), peer->hdl());
  }
};

class gateway final : public caf::io::middleman_actor_impl {
public:
  using middleman_actor_impl::middleman_actor_impl;

private:
  caf::expected<caf::io::scribe_ptr> connect(const std::string& host, std::uint16_t port) override {
    const auto socket = net::new_tcp_connection(host, port);
    if (auto peer = socket ? secure(system(), *socket, false) : nullptr)
      return peer;
    return caf::sec::cannot_connect_to_node;
  }

  caf::expected<caf::io::doorman_ptr> open(std::uint16_t port, const char* host,
                                           bool reuse) override {
    const auto socket = net::new_tcp_acceptor_impl(port, host, reuse);
    if (!socket)
      return socket.error();
    return caf::make_counted<listener>(loop_of(system()), *socket);
  }
};

} // namespace

caf::actor spawn_tls_gateway(caf::actor_system& system) {
  // Connecting blocks, so it has a thread of its own.
  return caf::actor_cast<caf::actor>(system.spawn<gateway, caf::detached + caf::hidden>(
      caf::actor_cast<caf::actor>(&broker_of(system))));
}

} // namespace cohort::core
