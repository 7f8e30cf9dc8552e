#pragma once

#include <caf/actor_system.hpp>

#include <atomic>
#include <functional>
#include <map>
#include <thread>

#include <sys/types.h>

namespace caf::io {
class basp_broker;
}

namespace cohort::core {

using network_log = std::function<void(const std::string&)>;

/// The actor that holds all of a system's connections. Its state is for CAF's network thread.
caf::io::basp_broker& broker_of(caf::actor_system& system);

/// Ends each connection whose peer has sent no byte for too long, or has not finished its handshake
/// in that time. CAF's own timeout counts only whole messages, and would end a new connection at
/// the next heartbeat.
///
/// CAF also closes only its own half of a connection, and then waits for the peer to close the
/// other, even when it shuts down. A frozen peer never does. So this closes both halves of each
/// connection that CAF has given up, and of all when it goes.
class connection_reaper {
public:
  connection_reaper(caf::actor_system& system, double timeout_s, network_log log);
  ~connection_reaper() { hang_up(); }

  /// Every connection to this port is one of the system's, however briefly CAF has kept it.
  void own_port(std::uint16_t port) { port_ = port; }

  void hang_up();

  /// On CAF's network thread, after a connection was accepted. Those without a handshake may hold
  /// only a part of the process's descriptors, and the oldest go first.
  void make_room() { reap(false); }

private:
  using clock = std::chrono::steady_clock;

  struct known_socket {
    ino_t inode = 0; ///< Tells whether the descriptor is still that socket.
    clock::time_point heard{};
    std::uint64_t received_bytes = 0;
    bool is_shut = false;
  };

  /// On CAF's network thread, where no socket can be closed meanwhile.
  void reap(bool all);
  void reap_and_wait(bool all);
  void note_accepted();

  caf::actor_system& system_;
  std::atomic<std::uint16_t> port_ = 0;
  std::chrono::duration<double> timeout_;
  std::map<int, known_socket> sockets_; ///< By descriptor.
  network_log log_;
  std::size_t strangers_ = 0; ///< That were dropped, and are not in the log yet.
  std::jthread ticker_;
};

} // namespace cohort::core
