#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

namespace cohort::core {

/// Counter-based random numbers (Philox). A stream is named by the labels that it was forked with,
/// such as (seed, unit, purpose), so no number depends on what another thread drew before.
class random_stream {
public:
  random_stream() = default;
  explicit random_stream(std::uint64_t seed) : key_(seed) {}

  /// Where a stream stands, so that it can go on in another process.
  struct bookmark {
    std::uint64_t key = 0;
    std::uint64_t drawn = 0;
  };
  explicit random_stream(bookmark at);
  bookmark place() const { return {key_, drawn_}; }

  /// An independent stream. It does not depend on how much of this one has been drawn.
  random_stream fork(std::uint64_t label) const;
  random_stream fork(std::string_view label) const;

  /// A number in [0, 1).
  double uniform() { return next() * 0x1p-32; }
  double uniform(double least, double most) { return least + (most - least) * uniform(); }
  std::uint64_t bits() {
    const std::uint64_t high = next();
    return high << 32U | next();
  }
  bool chance(double probability) { return uniform() < probability; }

  /// A whole number in [0, count), for a count below 2^32.
  std::size_t below(std::size_t count) { return (std::uint64_t{next()} * count) >> 32U; }

  template <class T>
  void shuffle(std::span<T> items) {
    for (auto left = items.size(); left > 1; --left)
      std::swap(items[left - 1], items[below(left)]);
  }

private:
  std::uint32_t next() {
    if (drawn_ % block_.size() == 0)
      refill();
    return block_[drawn_++ % block_.size()];
  }
  void refill();

  std::uint64_t key_ = 0;
  std::uint64_t drawn_ = 0;
  std::array<std::uint32_t, 4> block_{};
};

} // namespace cohort::core
