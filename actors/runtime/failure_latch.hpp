#pragma once

#include <exception>
#include <functional>
#include <mutex>
#include <stdexcept>
#include <string>

namespace cohort::core {

/// Keeps the first cause for which an actor has failed.
class failure_latch {
public:
  using listener = std::function<void(const std::exception_ptr&)>;

  void set(const std::string& cause) { set(std::make_exception_ptr(std::runtime_error(cause))); }

  void set(const std::exception_ptr& cause) {
    const std::scoped_lock lock{guard_};
    if (!cause_)
      cause_ = cause;
    if (listener_)
      listener_(cause_);
  }

  /// It is called at every failure, with the first cause.
  void listen(listener abandon) {
    const std::scoped_lock lock{guard_};
    listener_ = std::move(abandon);
  }

  bool is_set() const {
    const std::scoped_lock lock{guard_};
    return cause_ != nullptr;
  }

  /// For a run that has ended without its result.
  [[noreturn]] void rethrow() const {
    const std::scoped_lock lock{guard_};
    if (cause_)
      std::rethrow_exception(cause_);
    throw std::runtime_error("the planner was told to exit");
  }

private:
  mutable std::mutex guard_;
  std::exception_ptr cause_;
  listener listener_;
};

} // namespace cohort::core
