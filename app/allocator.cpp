// The program takes its memory from mimalloc, in huge pages where the kernel has them. With small
// pages, a fifth of a large fleet's negotiation goes into touching each for the first time.

#include <mimalloc.h>

#include <new>

namespace {

[[gnu::constructor]] void use_huge_pages() {
  mi_option_enable(mi_option_large_os_pages);
  mi_option_set(mi_option_eager_commit_delay, 0);
  // Without a handler, mimalloc's operator new would abort in place of throwing.
  std::set_new_handler([] { throw std::bad_alloc(); });
}

} // namespace
