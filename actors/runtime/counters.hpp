#pragma once

#include "problem/plan.hpp"

#include <algorithm>
#include <atomic>

namespace cohort::core {

/// Of a few agents and their children, on a cache line of their own.
struct alignas(64) counters {
  std::atomic<std::uint64_t> messages{0};
  std::atomic<std::uint64_t> inner_negotiations{0};
  std::atomic<std::uint64_t> inner_actors{0};
};

inline void count(std::atomic<std::uint64_t>& counter, std::uint64_t times = 1) {
  counter.fetch_add(times, std::memory_order_relaxed);
}

class counter_table {
public:
  explicit counter_table(std::size_t units) : all_(std::clamp<std::size_t>(units, 1, most) + 1) {}

  counters& of_unit(std::size_t unit_index) { return all_[unit_index % (all_.size() - 1)]; }

  /// Of the planner and the cells.
  counters& of_tree() { return all_.back(); }

  statistics summed() const {
    statistics sum;
    for (const auto& own : all_) {
      sum.messages += own.messages;
      sum.inner_negotiations += own.inner_negotiations;
      sum.inner_actors += own.inner_actors;
    }
    return sum;
  }

private:
  static constexpr std::size_t most = 1024; ///< Two threads then hardly ever count on one line.

  std::vector<counters> all_;
};

} // namespace cohort::core
