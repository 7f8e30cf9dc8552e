#pragma once

#include "problem/plan.hpp"

#include <future>
#include <mutex>
#include <utility>

namespace cohort::core {

/// Hands snapshots of the current plan to other threads, while the agents go on.
class snapshot_channel {
public:
  struct snapshot {
    plan now;
    std::shared_ptr<const void> source; ///< The scenario that owns the problem.
  };

  /// Waits for the next one. There is none once the negotiation has ended.
  std::optional<snapshot> await() {
    std::unique_lock lock{guard_};
    if (closed_)
      return std::nullopt;
    auto next = waiting_.emplace_back().get_future();
    lock.unlock();
    return next.get();
  }

  bool is_wanted() {
    const std::scoped_lock lock{guard_};
    return !waiting_.empty();
  }

  /// An empty one closes the channel.
  void show(const std::optional<snapshot>& now) {
    const std::scoped_lock lock{guard_};
    closed_ = closed_ || !now;
    for (auto& waiter : std::exchange(waiting_, {}))
      waiter.set_value(now);
  }

private:
  std::mutex guard_;
  std::vector<std::promise<std::optional<snapshot>>> waiting_;
  bool closed_ = false;
};

} // namespace cohort::core
