#pragma once

#include "problem/plan.hpp"

#include <future>
#include <mutex>
#include <utility>

namespace cohort::core {

/// Where other threads wait for a look at the plan, while the agents go on.
class snapshot_channel {
public:
  struct look {
    plan now;
    std::shared_ptr<const void> of; ///< What the run keeps alive.
  };

  /// Waits for the next look. There is none once the negotiation has ended.
  std::optional<look> await() {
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

  /// With none, it closes.
  void show(const std::optional<look>& now) {
    const std::scoped_lock lock{guard_};
    closed_ = closed_ || !now;
    for (auto& waiter : std::exchange(waiting_, {}))
      waiter.set_value(now);
  }

private:
  std::mutex guard_;
  std::vector<std::promise<std::optional<look>>> waiting_;
  bool closed_ = false;
};

} // namespace cohort::core
