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

  /// Returns the sample as it is kept, or `drawn` itself if the cache is full.
  const answer& keep(std::size_t k, answer& drawn) {
    if (offered_.fetch_add(1, std::memory_order_relaxed) >= most_)
      return drawn;
    auto fresh = std::make_unique<const answer>(std::move(drawn));
    const answer* earlier = nullptr;
    return kept_[k].compare_exchange_strong(earlier, fresh.get()) ? *fresh.release() : *earlier;
  }

private:
  std::vector<std::atomic<const answer*>> kept_;
  std::size_t most_;
  std::atomic<std::size_t> offered_ = 0;
};

} // namespace cohort::core
