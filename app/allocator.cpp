// The program takes its objects' memory from mimalloc, in huge pages where the kernel has them.
// With small pages, a fifth of a large fleet's negotiation goes into touching each for the first
// time.

#include <mimalloc.h>

#include <new>

namespace {

[[gnu::constructor]] void use_huge_pages() {
  mi_option_enable(mi_option_large_os_pages);
  mi_option_set(mi_option_eager_commit_delay, 0);
}

} // namespace

// The standard library's other operators either call these, or keep to malloc and free.

void* operator new(std::size_t bytes) {
  if (void* const memory = mi_malloc(bytes))
    return memory;
  throw std::bad_alloc();
}

void operator delete(void* memory) noexcept {
  mi_free(memory);
}

void operator delete(void* memory, std::size_t /*bytes*/) noexcept {
  mi_free(memory);
}
