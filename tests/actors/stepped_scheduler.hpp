#pragma once

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/execution_unit.hpp>
#include <caf/resumable.hpp>
#include <caf/scheduler/test_coordinator.hpp>

#include <deque>

namespace cohort::core {

/// An actor system that reports four workers, but runs a job only when the test steps it.
class stepped_scheduler {
public:
  stepped_scheduler() { run_all(); }

  caf::actor_system& system() { return system_; }

  std::deque<caf::resumable*>& queue() {
    return static_cast<caf::scheduler::test_coordinator&>(system_.scheduler()).jobs;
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
      set("scheduler.policy", caf::atom("testing"));
      set("scheduler.max-threads", 4);
    }
  };

  struct queueing_worker final : caf::execution_unit {
    using execution_unit::execution_unit;
    void exec_later(caf::resumable* job) override { system().scheduler().enqueue(job); }
  };

  stepped_config config_;
  caf::actor_system system_{config_};
  queueing_worker worker_{&system_};
};

/// A job that the test owns. It counts the references that a scheduler holds.
struct counted_job : caf::resumable {
  void intrusive_ptr_add_ref_impl() override { ++references; }
  void intrusive_ptr_release_impl() override { --references; }

  void schedule_on(caf::execution_unit& worker) {
    ++references;
    worker.exec_later(this);
  }

  int references = 0;
};

} // namespace cohort::core
