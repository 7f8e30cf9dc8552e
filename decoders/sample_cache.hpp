#pragma once

#include "decoders/decoder.hpp"

#include <atomic>

namespace cohort::core {

/// Keeps the first samples that a decoder has had to draw again, up to a number. Several threads
/// may use it at once, and none waits for another.
class sample_cache {
public:
  sample_cache(std::size_t samples, std::size_t most) : kept_(samples), most_(most) {}
  sample_cache(const sample_cache&) = delete;
  sample_cache& operator=(const sample_cache&) = delete;

  ~sample_cache() {
    for (const auto& own : kept_)
      delete own.load();
  }

  /// Null if that sample is not kept. Else it stays as long as the cache does.
  const answer* find(std::size_t k) const { return kept_[k].load(std::memory_order_acquire); }

  /// Keeps a copy, unless the cache is full.
  void keep(std::size_t k, const answer& drawn) {
    if (offered_.fetch_add(1, std::memory_order_relaxed) >= most_)
      return;
    const auto* fresh = new answer(drawn);
    if (const answer* none = nullptr; !kept_[k].compare_exchange_strong(none, fresh))
      delete fresh; // Another thread was first.
  }

private:
  std::vector<std::atomic<const answer*>> kept_;
  std::size_t most_;
  std::atomic<std::size_t> offered_ = 0;
};

} // namespace cohort::core
