#include "actors/runtime/gateway.hpp"

#include "actors/runtime/caf_protocol.hpp"
#include "actors/runtime/connection_reaper.hpp"
#include "actors/runtime/scheduling.hpp"
#include "actors/runtime/tls_session.hpp"

#include <caf/io/basp_broker.hpp>
#include <caf/io/middleman_actor_impl.hpp>
#include <caf/io/network/default_multiplexer.hpp>
#include <caf/io/network/doorman_impl.hpp>
#include <caf/io/network/scribe_impl.hpp>
#include <caf/io/network/stream_impl.hpp>

#include <sys/socket.h>

namespace cohort::core {
namespace {

namespace net = caf::io::network;

net::default_multiplexer& loop_of(caf::actor_system& system) {
  return dynamic_cast<net::default_multiplexer&>(system.middleman().backend());
}

using stream_buffer = decltype(std::declval<net::stream&>().wr_buf());

class tls_connection : public caf::io::scribe {
public:
  tls_connection(net::default_multiplexer& loop, int socket, const tls_context& context,
                 bool accepted, std::function<void(const std::string&)> refused)
      : scribe(net::conn_hdl_from_socket(socket)),
        session_(context, socket, accepted, {[this] { start_writing(); }, std::move(refused)}),
        stream_(loop, socket, session_), accepted_(accepted) {}

  void configure_read(caf::io::receive_policy::config wanted) override {
    stream_.configure_read(wanted);
    if (std::exchange(started_, true))
      return;
    stream_.start(this);
    // The caller speaks first. If that fails, the loop finds the socket shut and gives it up.
    if (!accepted_ && !session_.shake_hands())
      shutdown(stream_.fd(), SHUT_RDWR);
  }

  /// Before the handshake is over, a write would keep the loop spinning.
  void flush() override {
    if (session_.is_established())
      stream_.flush(this);
  }

  void graceful_shutdown() override {
    stream_.graceful_shutdown();
    detach(&stream_.backend(), false);
  }

  void ack_writes(bool wanted) override { stream_.ack_writes(wanted); }
  stream_buffer wr_buf() override { return stream_.wr_buf(); }
  stream_buffer rd_buf() override { return stream_.rd_buf(); }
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
  void start_writing() {
    session_.is_established() ? stream_.flush(this) : stream_.force_empty_write(this);
  }

  tls_session session_;
  net::stream_impl<tls_session&> stream_;
  bool accepted_;
  bool started_ = false;
};

/// Ends the connection at its first header, if that shows another version of CAF.
template <class Connection>
class same_caf_only final : public Connection {
public:
  template <class... Arguments>
  explicit same_caf_only(std::function<void(const std::string&)> refused, Arguments&&... arguments)
      : Connection(std::forward<Arguments>(arguments)...), refused_(std::move(refused)) {}

  bool consume(worker_context* worker, const void* bytes, std::size_t count) override {
    if (const auto refused = std::exchange(refused_, nullptr))
      if (const auto cause = caf_mismatch({static_cast<const std::byte*>(bytes), count})) {
        refused(*cause);
        this->io_failure(worker, net::operation::read);
        return false;
      }
    return Connection::consume(worker, bytes, count);
  }

private:
  std::function<void(const std::string&)> refused_; ///< Null once the header has been seen.
};

/// Takes the socket over. The port is 0 for one that was accepted.
caf::io::scribe_ptr connection_on(int socket, caf::actor_system& system,
                                  const std::shared_ptr<gateway_terms>& terms,
                                  const std::string& host, std::uint16_t port) {
  // Only the side that is called names its protocol.
  std::function<void(const std::string&)> other_caf;
  if (port != 0)
    other_caf = std::bind_front(terms->on_other_caf, host, port);
  if (!terms->credentials) {
    std::ignore = net::keepalive(socket, true);
    return caf::make_counted<same_caf_only<net::scribe_impl>>(other_caf, loop_of(system), socket);
  }
  std::ignore = net::nonblocking(socket, true);
  return caf::make_counted<same_caf_only<tls_connection>>(
      other_caf, loop_of(system), socket, terms->credentials->current(), port == 0,
      [terms, host, port](const std::string& cause) { terms->on_refusal(host, port, cause); });
}

class listener final : public net::doorman_impl {
public:
  listener(net::default_multiplexer& loop, int socket, std::shared_ptr<gateway_terms> terms)
      : doorman_impl(loop, socket), terms_(std::move(terms)) {}

  bool new_connection() override {
    if (detached())
      return false;
    const int socket = acceptor_.accepted_socket();
    const auto host = net::remote_addr_of_fd(socket);
    const auto peer = connection_on(socket, parent()->system(), terms_, host ? *host : "a peer", 0);
    parent()->add_scribe(peer);
    const bool goes_on = caf::io::doorman::new_connection(&acceptor_.backend(), peer->hdl());
    if (terms_->on_accept)
      terms_->on_accept();
    return goes_on;
  }

private:
  std::shared_ptr<gateway_terms> terms_;
};

class gateway final : public caf::io::middleman_actor_impl {
public:
  gateway(caf::actor_config& config, caf::actor broker, std::shared_ptr<gateway_terms> terms)
      : middleman_actor_impl(config, std::move(broker)), terms_(std::move(terms)) {}

private:
  caf::expected<caf::io::scribe_ptr> connect(const std::string& host, std::uint16_t port) override {
    const auto socket = net::new_tcp_connection(host, port);
    if (!socket)
      return socket.error();
    return connection_on(*socket, system(), terms_, host, port);
  }

  caf::expected<caf::io::doorman_ptr> open(std::uint16_t port, const char* host,
                                           bool reuse) override {
    const auto socket = net::new_tcp_acceptor_impl(port, host, reuse);
    if (!socket)
      return socket.error();
    return caf::make_counted<listener>(loop_of(system()), *socket, terms_);
  }

  std::shared_ptr<gateway_terms> terms_;
};

} // namespace

caf::actor spawn_gateway(caf::actor_system& system, std::shared_ptr<gateway_terms> terms) {
  // Connecting blocks, so it has a thread of its own.
  return caf::actor_cast<caf::actor>(system.spawn<gateway, caf::detached + caf::hidden>(
      caf::actor_cast<caf::actor>(&broker_of(system)), std::move(terms)));
}

} // namespace cohort::core
