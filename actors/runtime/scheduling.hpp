#pragma once

// Jobs, and what runs them, in the same terms for CAF 0.17 and 1.1.

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/ref_counted.hpp>
#include <caf/resumable.hpp>

#if CAF_MAJOR_VERSION >= 1
#include <caf/detail/default_thread_count.hpp>
#include <caf/scheduler.hpp>
#else
#include <caf/execution_unit.hpp>
#include <caf/scheduler/abstract_coordinator.hpp>
#endif

namespace cohort::core {

#if CAF_MAJOR_VERSION >= 1

/// What a job runs on. It takes the actors that the job wakes.
using worker_context = caf::scheduler;

/// Takes jobs in the place of a worker, each with one reference.
class job_sink : public caf::scheduler {
public:
  explicit job_sink(caf::actor_system* system) : system_(system) {}

  virtual void exec_later(caf::resumable* job) = 0;
  caf::actor_system& system() const { return *system_; }

  void schedule(caf::resumable* job) final { exec_later(job); }
  void delay(caf::resumable* job) final { exec_later(job); }
  void start() final {}
  void stop() final {}

private:
  caf::actor_system* system_;
};

/// A job that is no actor. It goes with its last reference.
struct shared_job : caf::ref_counted, caf::resumable {
  void ref_resumable() const noexcept final { ref(); }
  void deref_resumable() const noexcept final { deref(); }
};

/// Hands a job and one reference to the system's workers.
inline void schedule_job(caf::actor_system& system, caf::resumable* job) {
  system.scheduler().schedule(job);
}

/// The scheduler does not tell, so this reads its settings. That is too slow for each message.
inline std::size_t worker_count(caf::actor_system& system) {
  const auto given = caf::get_as<std::size_t>(system.config(), "caf.scheduler.max-threads");
  return given ? *given : caf::detail::default_thread_count();
}

inline void set_worker_count(caf::actor_system_config& config, std::size_t workers) {
  config.set("caf.scheduler.max-threads", static_cast<std::int64_t>(workers));
}

#else

using worker_context = caf::execution_unit;
using job_sink = caf::execution_unit;

struct shared_job : caf::ref_counted, caf::resumable {
  void intrusive_ptr_add_ref_impl() final { ref(); }
  void intrusive_ptr_release_impl() final { deref(); }
};

inline void schedule_job(caf::actor_system& system, caf::resumable* job) {
  system.scheduler().enqueue(job);
}

inline std::size_t worker_count(caf::actor_system& system) {
  return system.scheduler().num_workers();
}

inline void set_worker_count(caf::actor_system_config& config, std::size_t workers) {
  config.set("scheduler.max-threads", static_cast<std::int64_t>(workers));
}

#endif

} // namespace cohort::core
