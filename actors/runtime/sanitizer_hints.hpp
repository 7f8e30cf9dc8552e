#pragma once

#include <atomic>
#include <mutex>

namespace cohort::core {

#if defined(__SANITIZE_THREAD__)

/// The installed CAF is not built with ThreadSanitizer, which therefore cannot see that a message
/// is sent before it is handled, nor that one actor's steps follow each other. This shows it just
/// these two orders, provided that a step handles a single message.
class sanitizer_hints {
public:
  static constexpr bool active = true;

  void sent() { sent_.fetch_add(1, std::memory_order_release); }

  std::unique_lock<std::recursive_mutex> step() {
    std::unique_lock lock{stepping_};
    sent_.load(std::memory_order_acquire);
    return lock;
  }

private:
  std::atomic<unsigned> sent_{0};
  std::recursive_mutex stepping_;
};

#else

struct sanitizer_hints {
  static constexpr bool active = false;
  static void sent() {}
  static bool step() { return false; }
};

#endif

} // namespace cohort::core
