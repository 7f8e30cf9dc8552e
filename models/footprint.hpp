#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace cohort::core {

/// Where the memory lies that one answer to prices reads. A fleet does not fit into the cache, and
/// an answer is so quick that waiting for that memory would take a third of its time.
///
/// The addresses are only hints and are never read through, so they may outlive their objects.
class footprint {
public:
  /// The bytes from `first` up to `end`.
  void add_range(const void* first, const void* end) {
    const auto from = reinterpret_cast<std::uintptr_t>(first) / cache_line;
    const auto to = (reinterpret_cast<std::uintptr_t>(end) + cache_line - 1) / cache_line;
    if (count_ < parts_.size() && to > from)
      parts_[count_++] = from * cache_line + std::min(to - from, most_lines);
  }

  template <class T>
  void add(const T& object) {
    add_range(&object, &object + 1);
  }

  /// For a large object, of which only the beginning is read.
  template <class T>
  void add_head(const T& object) {
    add_range(&object, reinterpret_cast<const std::byte*>(&object) + 1);
  }

  void add_all(std::span<const double> numbers) {
    add_range(numbers.data(), numbers.data() + numbers.size());
  }

  void prefetch() const {
    for (const auto part : std::span{parts_}.first(count_))
      for (std::uintptr_t line = 0; line < part % cache_line; ++line)
        // NOLINTNEXTLINE(performance-no-int-to-ptr)
        __builtin_prefetch(reinterpret_cast<const void*>(part + line * cache_line));
    asm volatile(""); // GCC drops a call that does nothing but prefetch.
  }

private:
  static constexpr std::uintptr_t cache_line = 64;
  static constexpr std::uintptr_t most_lines =
      13; ///< The processor follows a longer run by itself.

  std::array<std::uintptr_t, 11> parts_{}; ///< Each is a line's address plus a number of lines.
  std::size_t count_ = 0;
};

} // namespace cohort::core
