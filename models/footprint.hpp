#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

namespace cohort::core {

/// Where the memory lies that one answer to prices reads. A fleet does not fit into the cache, and
/// an answer is so quick that waiting for that memory would take a third of its time.
///
/// The addresses are only hints and are never read through, so they may outlive their objects.
class footprint {
public:
  template <class T>
  void add(const T& object) {
    add_all(std::span{reinterpret_cast<const std::byte*>(&object), sizeof(T)});
  }

  /// For a large object, of which only the beginning is read.
  template <class T>
  void add_head(const T& object) {
    add_all(std::span{reinterpret_cast<const std::byte*>(&object), 1});
  }

  template <class T, std::size_t Extent>
  void add_all(std::span<T, Extent> objects) {
    if (count_ < parts_.size() && !objects.empty())
      parts_[count_++] = std::as_bytes(objects).first(std::min(objects.size_bytes(), most_bytes));
  }

  void prefetch() const {
    for (const auto& part : std::span{parts_}.first(count_)) {
      for (std::size_t at = 0; at < part.size(); at += cache_line)
        __builtin_prefetch(part.data() + at);
      __builtin_prefetch(part.data() + part.size() - 1);
    }
    asm volatile(""); // GCC drops a call that does nothing but prefetch.
  }

private:
  static constexpr std::size_t cache_line = 64;
  static constexpr std::size_t most_bytes = 768; ///< The processor follows a longer run by itself.

  std::array<std::span<const std::byte>, 12> parts_{};
  std::size_t count_ = 0;
};

} // namespace cohort::core
