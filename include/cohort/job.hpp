#pragma once

#include <chrono>
#include <functional>
#include <future>
#include <memory>
#include <mutex>
#include <optional>
#include <stop_token>

namespace cohort {

namespace core {
struct access;
}

struct progress {
  /// Planning: the value of the best plan so far. Settling: the largest of the products' summed
  /// standard errors. Checking: the number of broken rules.
  double value = 0;
  double seconds = 0;
};

/// How a caller follows and ends a long call.
struct control {
  std::stop_token stop{};
  /// Is called on another thread, one call at a time. It should be quick.
  std::function<void(const progress&)> on_progress{};
};

/// A call that runs on a thread of its own. Destroying it cancels the call, and waits for its end.
template <class Result>
class job {
public:
  job(job&&) noexcept = default;
  job& operator=(job&& other) noexcept {
    job replaced(std::move(other));
    shared_.swap(replaced.shared_);
    std::swap(result_, replaced.result_);
    return *this;
  }
  ~job() { cancel(); }

  /// The same as a request to stop through the control's token.
  void cancel() {
    if (shared_)
      shared_->stop.request_stop();
  }

  /// Says whether it has ended.
  bool wait_for(std::chrono::nanoseconds at_most) const {
    return result_.wait_for(at_most) == std::future_status::ready;
  }

  /// Waits for the result, or throws what the call has thrown.
  Result get() const { return result_.get(); }

  std::optional<progress> latest() const {
    const std::scoped_lock lock{shared_->guard};
    return shared_->latest;
  }

private:
  friend core::access;

  job(std::function<Result(const control&)> work, control given)
      : shared_(std::make_shared<shared_state>()),
        result_(std::async(std::launch::async, run, std::move(work), std::move(given), shared_)) {}

  struct shared_state {
    std::stop_source stop;
    std::mutex guard;
    std::optional<progress> latest;
  };

  static Result run(const std::function<Result(const control&)>& work, const control& given,
                    const std::shared_ptr<shared_state>& shared) {
    const std::stop_callback pass_on(given.stop, [&] { shared->stop.request_stop(); });
    return work({shared->stop.get_token(), [&](const progress& now) {
                   {
                     const std::scoped_lock lock{shared->guard};
                     shared->latest = now;
                   }
                   if (given.on_progress)
                     given.on_progress(now);
                 }});
  }

  std::shared_ptr<shared_state> shared_;
  std::shared_future<Result> result_;
};

} // namespace cohort
