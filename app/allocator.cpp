// The program takes its objects' memory from mimalloc, in huge pages where the kernel has them.
// With small pages, a fifth of a large fleet's negotiation goes into touching each for the first
// time.

#include <mimalloc.h>

#include <array>
#include <new>
#include <utility>

namespace {

[[gnu::constructor]] void use_huge_pages() {
  mi_option_enable(mi_option_large_os_pages);
  mi_option_set(mi_option_eager_commit_delay, 0);
}

constexpr std::size_t word_bytes = 8;
constexpr std::size_t most_spare_words = 256;
constexpr std::size_t most_spare_blocks = 128; ///< Of each size.

/// A thread's latest freed blocks of one size. They are still in the processor's cache, so they are
/// handed out first, whereas mimalloc would go through the rest of a page before it returns to
/// them.
struct spare_blocks {
  struct block {
    block* next;
  };

  block* latest = nullptr;
  std::size_t room = 0; ///< For so many more.
};

/// The first never has room.
constinit thread_local std::array<spare_blocks, most_spare_words + 1> spares_by_words{};

/// Gives a thread room for spare blocks, and frees them when it ends.
struct spare_room {
  spare_room() {
    for (std::size_t words = 1; words <= most_spare_words; ++words)
      spares_by_words[words].room = most_spare_blocks;
  }

  ~spare_room() {
    for (auto& spares : spares_by_words)
      for (spares.room = 0; spares.latest != nullptr;)
        mi_free(std::exchange(spares.latest, spares.latest->next));
  }
};

std::size_t words_for(std::size_t bytes) {
  return (bytes + word_bytes - 1) / word_bytes;
}

[[gnu::noinline]] void* allocate(std::size_t bytes) {
  void* const memory = mi_malloc(bytes);
  if (memory == nullptr)
    throw std::bad_alloc();
  // An ending thread may allocate after `room` is destroyed, and must not come to it again.
  constinit thread_local bool has_room = false;
  if (!std::exchange(has_room, true))
    thread_local const spare_room room;
  return memory;
}

} // namespace

// The standard library's other operators either call these, or keep to malloc and free.

void* operator new(std::size_t bytes) {
  if (bytes > most_spare_words * word_bytes)
    return allocate(bytes);
  auto& spares = spares_by_words[words_for(bytes)];
  if (spares.latest == nullptr)
    return allocate(words_for(bytes) * word_bytes);
  ++spares.room;
  return std::exchange(spares.latest, spares.latest->next);
}

void operator delete(void* memory) noexcept {
  mi_free(memory);
}

void operator delete(void* memory, std::size_t bytes) noexcept {
  auto& spares = spares_by_words[bytes > most_spare_words * word_bytes ? 0 : words_for(bytes)];
  if (spares.room == 0 || memory == nullptr)
    return mi_free(memory);
  --spares.room;
  spares.latest = new (memory) spare_blocks::block{spares.latest};
}
