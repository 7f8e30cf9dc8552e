#pragma once

#include <caf/actor.hpp>
#include <caf/actor_cast.hpp>
#include <caf/send.hpp>

#include <mutex>
#include <unordered_map>
#include <utility>

namespace cohort::core {

/// The members that are alive at a site. CAF keeps an actor whose handle has gone over the network,
/// so one whose probe is lost with its process would stay for ever.
class child_registry {
public:
  void add(const caf::actor& child) {
    const std::scoped_lock lock{guard_};
    if (closed_)
      caf::anon_send_exit(child, caf::exit_reason::user_shutdown);
    else
      alive_.emplace(child.id(), child.address());
  }

  void remove(caf::actor_id child) {
    const std::scoped_lock lock{guard_};
    alive_.erase(child);
  }

  /// And all that are added later.
  void dismiss_all() {
    std::unique_lock lock{guard_};
    closed_ = true;
    const auto left = std::exchange(alive_, {});
    lock.unlock();
    for (const auto& [id, address] : left)
      if (const auto child = caf::actor_cast<caf::actor>(address))
        caf::anon_send_exit(child, caf::exit_reason::user_shutdown);
  }

private:
  std::mutex guard_;
  std::unordered_map<caf::actor_id, caf::actor_addr> alive_;
  bool closed_ = false;
};

} // namespace cohort::core
