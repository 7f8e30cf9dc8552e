#include "actors/runtime/connection_reaper.hpp"

#include "io/text.hpp"

#include <caf/io/basp_broker.hpp>
#include <caf/io/middleman.hpp>
#include <fmt/core.h>

#include <condition_variable>
#include <filesystem>
#include <future>

#include <linux/tcp.h>
#include <netinet/in.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>

namespace cohort::core {
namespace {

ino_t inode_of(int descriptor) {
  struct stat status {};
  return fstat(descriptor, &status) == 0 ? status.st_ino : 0;
}

/// By the kernel's count, which includes the parts of a message and of a record of TLS.
std::uint64_t bytes_received_on(int socket) {
  tcp_info state{};
  socklen_t size = sizeof state;
  getsockopt(socket, IPPROTO_TCP, TCP_INFO, &state, &size);
  return state.tcpi_bytes_received;
}

std::size_t most_handshakes() {
  rlimit descriptors{RLIM_INFINITY, RLIM_INFINITY};
  getrlimit(RLIMIT_NOFILE, &descriptors);
  return std::min<rlim_t>(descriptors.rlim_cur / 4, 256);
}

} // namespace

connection_reaper::connection_reaper(caf::actor_system& system, double timeout_s, network_log log)
    : system_(system), timeout_(timeout_s), log_(std::move(log)),
      ticker_([this](const std::stop_token& done) {
        std::mutex unshared;
        std::unique_lock lock{unshared};
        std::condition_variable_any pause;
        while (!pause.wait_for(lock, done, std::chrono::milliseconds(250),
                               [&] { return done.stop_requested(); }))
          reap_and_wait(false);
      }) {}

void connection_reaper::hang_up() {
  ticker_ = {};
  reap_and_wait(true);
}

void connection_reaper::reap_and_wait(bool all) {
  const auto reaped = std::make_shared<std::promise<std::size_t>>();
  auto done = reaped->get_future();
  system_.middleman().run_later([this, all, reaped] {
    reap(all);
    reaped->set_value(std::exchange(strangers_, 0));
  });
  if (const auto dropped = done.get(); dropped > 0)
    log_(fmt::format("Dropped {} that had not finished a handshake",
                     counted(dropped, "connection")));
}

void connection_reaper::reap(bool all) {
  const auto now = clock::now();
  auto& broker = broker_of(system_);
  std::set<int> in_use;
  std::vector<std::pair<clock::time_point, int>> unshaken;
  const auto shut = [this](int descriptor) {
    sockets_[descriptor].is_shut = true;
    shutdown(descriptor, SHUT_RDWR);
  };
  for (const auto& connection : broker.connections()) {
    const auto descriptor = static_cast<int>(connection.id());
    in_use.insert(descriptor);
    auto& known = sockets_[descriptor];
    if (const auto inode = inode_of(descriptor); inode != known.inode)
      known = {inode, now};
    if (known.is_shut)
      continue;
    if (!broker.instance.tbl().lookup_direct(connection)) {
      unshaken.emplace_back(known.heard, descriptor);
      continue;
    }
    if (const auto bytes = bytes_received_on(descriptor);
        std::exchange(known.received_bytes, bytes) != bytes)
      known.heard = now;
    if (const auto context = broker.ctx.find(connection); context != broker.ctx.end())
      known.heard = std::max(known.heard, context->second.last_seen);
    if (now - known.heard >= timeout_)
      shut(descriptor);
  }
  std::ranges::sort(unshaken);
  // A planner's connections are all its own choice.
  const auto most = port_ == 0 ? unshaken.size() : most_handshakes();
  for (auto left = unshaken.size(); const auto& [since, descriptor] : unshaken)
    if (left-- > most || now - since >= timeout_) {
      shut(descriptor);
      ++strangers_;
    }
  if (all && port_ != 0)
    note_accepted();
  std::erase_if(sockets_, [&](const auto& known) {
    const bool goes = all || !in_use.contains(known.first);
    if (goes && inode_of(known.first) == known.second.inode)
      shutdown(known.first, SHUT_RDWR);
    return goes;
  });
}

void connection_reaper::note_accepted() {
  std::error_code without_proc;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", without_proc)) {
    const int descriptor = std::stoi(entry.path().filename());
    sockaddr_in6 own{}; // Both families keep the port in the same place.
    sockaddr_in6 other{};
    socklen_t size = sizeof own;
    if (getsockname(descriptor, reinterpret_cast<sockaddr*>(&own), &size) == 0 &&
        (own.sin6_family == AF_INET || own.sin6_family == AF_INET6) &&
        ntohs(own.sin6_port) == port_ &&
        getpeername(descriptor, reinterpret_cast<sockaddr*>(&other), &size) == 0)
      sockets_[descriptor] = {inode_of(descriptor)};
  }
}

caf::io::basp_broker& broker_of(caf::actor_system& system) {
#if CAF_MAJOR_VERSION >= 1
  const auto handle = system.middleman().named_broker<caf::io::basp_broker>("BASP");
#else
  const auto handle = system.middleman().named_broker<caf::io::basp_broker>(caf::atom("BASP"));
#endif
  return *caf::actor_cast<caf::io::basp_broker*>(handle);
}

} // namespace cohort::core
