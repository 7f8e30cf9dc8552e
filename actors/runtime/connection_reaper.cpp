#include "actors/runtime/connection_reaper.hpp"

#include <caf/io/basp_broker.hpp>
#include <caf/io/middleman.hpp>

#include <condition_variable>
#include <filesystem>
#include <future>

#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/stat.h>

namespace cohort::core {
namespace {

ino_t inode_of(int descriptor) {
  struct stat status {};
  return fstat(descriptor, &status) == 0 ? status.st_ino : 0;
}

} // namespace

connection_reaper::connection_reaper(caf::actor_system& system, double timeout_s)
    : system_(system), timeout_(timeout_s), ticker_([this](const std::stop_token& done) {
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
  const auto reaped = std::make_shared<std::promise<void>>();
  auto done = reaped->get_future();
  system_.middleman().run_later([this, all, reaped] {
    reap(all);
    reaped->set_value();
  });
  done.wait();
}

void connection_reaper::reap(bool all) {
  const auto now = clock::now();
  auto& broker = broker_of(system_);
  std::set<int> in_use;
  for (const auto& connection : broker.connections()) {
    const auto descriptor = static_cast<int>(connection.id());
    auto& known = sockets_[descriptor];
    if (const auto inode = inode_of(descriptor); inode != known.inode)
      known = {inode, now};
    if (const auto context = broker.ctx.find(connection); context != broker.ctx.end())
      known.heard = std::max(known.heard, context->second.last_seen);
    if (now - known.heard < timeout_)
      in_use.insert(descriptor);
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
  const auto handle = system.middleman().named_broker<caf::io::basp_broker>(caf::atom("BASP"));
  return *caf::actor_cast<caf::io::basp_broker*>(handle);
}

} // namespace cohort::core
