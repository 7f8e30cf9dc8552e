#include "actors/runtime/time_slicer.hpp"

#include <caf/make_counted.hpp>

namespace cohort::core {

class time_slicer::runner final : public shared_job {
public:
  explicit runner(std::shared_ptr<time_slicer> of) : slicer_(std::move(of)) {}

  /// A scheduler that stops drops its jobs, and with this one go those that wait.
  ~runner() override {
    while (auto* job = is_done_ ? nullptr : slicer_->take())
      intrusive_ptr_release(job);
  }

  resume_result resume(worker_context* worker, std::size_t /*most*/) override {
    using clock = std::chrono::steady_clock;
    const auto end = clock::now() + std::chrono::microseconds(50);
    while (auto* job = slicer_->take()) {
      if (job->resume(worker, 1) == resume_later)
        slicer_->exec_later(job);
      else
        intrusive_ptr_release(job);
      if (clock::now() >= end)
        return resume_later;
    }
    is_done_ = true;
    return done;
  }

private:
  std::shared_ptr<time_slicer> slicer_;
  bool is_done_ = false;
};

time_slicer::time_slicer(caf::actor_system& system, std::size_t threads)
    : job_sink(&system), most_runners_(worker_count(system)) {
  if (threads > 0)
    most_runners_ = std::min(most_runners_, threads);
}

void time_slicer::exec_later(caf::resumable* job) {
  {
    const std::scoped_lock lock{guard_};
    ready_.push_back(job);
    // A single job is most often the next of a chain, whose runner is about to be free.
    if (runners_ == most_runners_ || (runners_ > 0 && ready_.size() == 1))
      return;
    ++runners_;
  }
  schedule_job(system(), caf::make_counted<runner>(shared_from_this()).release());
}

caf::resumable* time_slicer::take() {
  const std::scoped_lock lock{guard_};
  if (ready_.empty()) {
    --runners_;
    return nullptr;
  }
  auto* job = ready_.back();
  ready_.pop_back();
  return job;
}

} // namespace cohort::core
