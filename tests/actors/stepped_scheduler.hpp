#pragma once

#include "actors/runtime/scheduling.hpp"

#if CAF_MAJOR_VERSION >= 1
#include <caf/detail/test_coordinator.hpp>
#else
#include <caf/scheduler/test_coordinator.hpp>
#endif

#include <deque>

namespace cohort::core {

/// Hands each job on to the system's workers.
struct queueing_worker final : job_sink {
  using job_sink::job_sink;
  void exec_later(caf::resumable* job) override { schedule_job(system(), job); }
};

/// An actor system that reports four workers, but runs a job only when the test steps it.
class stepped_scheduler {
public:
  stepped_scheduler() { run_all(); }

  caf::actor_system& system() { return system_; }

  std::deque<caf::resumable*>& queue() {
#if CAF_MAJOR_VERSION >= 1
    return static_cast<caf::detail::test_coordinator&>(system_.scheduler()).jobs;
#else
    return static_cast<caf::scheduler::test_coordinator&>(system_.scheduler()).jobs;
#endif
  }

  /// Resumes the job at this position once. If it has more to do, it goes to the back.
  void step(std::size_t position = 0) {
    auto* job = queue().at(position);
    queue().erase(queue().begin() + static_cast<std::ptrdiff_t>(position));
    if (job->resume(&worker_, 1) == caf::resumable::resume_later)
      queue().push_back(job);
    else
      intrusive_ptr_release(job);
  }

  void run_all() {
    while (!queue().empty())
      step();
  }

private:
  struct stepped_config : caf::actor_system_config {
    stepped_config() {
#if CAF_MAJOR_VERSION >= 1
      set("caf.scheduler.policy", "testing");
#else
      set("scheduler.policy", caf::atom("testing"));
#endif
      set_worker_count(*this, 4);
    }
  };

  stepped_config config_;
  caf::actor_system system_{config_};
  queueing_worker worker_{&system_};
};

/// A job that the test owns. It counts the references that a scheduler holds.
struct counted_job : caf::resumable {
#if CAF_MAJOR_VERSION >= 1
  void ref_resumable() const noexcept override { ++references; }
  void deref_resumable() const noexcept override { --references; }
#else
  void intrusive_ptr_add_ref_impl() override { ++references; }
  void intrusive_ptr_release_impl() override { --references; }
#endif

  void schedule_on(worker_context& worker) {
    ++references;
    static_cast<job_sink&>(worker).exec_later(this);
  }

  mutable int references = 0;
};

} // namespace cohort::core
