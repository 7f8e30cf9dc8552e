// The program takes its memory from mimalloc, in huge pages where the kernel has them. With small
// pages, a fifth of a large fleet's negotiation goes into touching each for the first time.

#include <mimalloc.h>

#include <new>

namespace {

[[gnu::constructor]] void use_huge_pages() {
  mi_option_enable(mi_option_large_os_pages);
  mi_option_set(mi_option_eager_commit_delay, 0);
}

void* or_throw(void* memory) {
  if (memory == nullptr)
    throw std::bad_alloc();
  return memory;
}

} // namespace

// Debian builds mimalloc as C, whose own operators abort where these throw.

void* operator new(std::size_t bytes) {
  return or_throw(mi_malloc(bytes));
}

void* operator new[](std::size_t bytes) {
  return or_throw(mi_malloc(bytes));
}

void* operator new(std::size_t bytes, std::align_val_t alignment) {
  return or_throw(mi_malloc_aligned(bytes, static_cast<std::size_t>(alignment)));
}
