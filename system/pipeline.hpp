#pragma once

#include "system/batches.hpp"

#include <deque>
#include <future>

namespace cohort::core {

/// Calls `work(item)` on other threads for each item that `next()` gives, until that is empty, and
/// `take(result)` in the items' order. `next` and `take` run on the caller's thread, and only a few
/// items are held at a time.
template <class Next, class Work, class Take>
void run_pipeline(std::size_t threads, Next next, Work work, Take take) {
  threads = thread_count(threads);
  const auto policy = threads > 1 ? std::launch::async : std::launch::deferred;
  std::deque<std::future<decltype(work(*next()))>> pending;
  const auto take_until = [&](std::size_t left) {
    for (; pending.size() > left; pending.pop_front())
      take(pending.front().get());
  };
  while (auto item = next()) {
    take_until(threads - 1);
    pending.push_back(std::async(policy, std::cref(work), *std::move(item)));
  }
  take_until(0);
}

} // namespace cohort::core
