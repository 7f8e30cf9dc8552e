#pragma once

#include "problem/plan.hpp"

#include <atomic>

namespace cohort::core {

/// Of one agent and its children, on a cache line of their own.
struct alignas(64) counters {
  std::atomic<std::uint64_t> messages{0};
  std::atomic<std::uint64_t> inner_negotiations{0};
  std::atomic<std::uint64_t> inner_actors{0};
};

inline void count(std::atomic<std::uint64_t>& counter) {
  counter.fetch_add(1, std::memory_order_relaxed);
}

class counter_table {
public:
  explicit counter_table(std::size_t units) : all_(units + 1) {}

  counters& of_unit(std::size_t unit_index) { return all_[unit_index]; }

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
  std::vector<counters> all_;
};

} // namespace cohort::core
