#pragma once

#include <coroutine>
#include <utility>

namespace cohort::core {

/// A coroutine that begins when it is awaited or started. It lets a search that waits for the
/// agents in nested loops be written as those loops. Destroying it abandons all that it awaits.
class [[nodiscard]] routine {
public:
  struct promise_type {
    struct back_to_caller : std::suspend_always {
      static std::coroutine_handle<>
      await_suspend(std::coroutine_handle<promise_type> own) noexcept {
        return own.promise().caller;
      }
    };

    routine get_return_object() { return routine{handle::from_promise(*this)}; }
    static std::suspend_always initial_suspend() { return {}; }
    static back_to_caller final_suspend() noexcept { return {}; }
    static void return_void() {}
    [[noreturn]] static void unhandled_exception() { throw; } // to whoever has resumed it

    std::coroutine_handle<> caller = std::noop_coroutine();
  };

  routine(routine&& other) noexcept : own_(std::exchange(other.own_, {})) {}
  routine& operator=(routine&&) = delete;
  ~routine() {
    if (own_)
      own_.destroy();
  }

  void start() const { own_.resume(); }
  bool is_done() const { return own_.done(); }

  static bool await_ready() { return false; }
  std::coroutine_handle<> await_suspend(std::coroutine_handle<> caller) const {
    own_.promise().caller = caller;
    return own_;
  }
  static void await_resume() {}

private:
  using handle = std::coroutine_handle<promise_type>;
  explicit routine(handle own) : own_(own) {}

  handle own_;
};

} // namespace cohort::core
