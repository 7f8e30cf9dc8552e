#include "actors/runtime/own_system.hpp"

#include "actors/runtime/scheduling.hpp"
#include "system/batches.hpp"

#if CAF_MAJOR_VERSION < 1
#include <caf/policy/work_sharing.hpp>
#include <caf/policy/work_stealing.hpp>
#include <caf/scheduler/coordinator.hpp>
#endif

#include <system_error>

#include <pthread.h>

namespace cohort::core {
namespace {

/// CAF cannot take back a start that fails half-way, so that many threads are tried first. They
/// allocate nothing, as each would reserve a heap of its own.
void require_threads(std::size_t count) {
  std::vector<pthread_t> started;
  started.reserve(count);
  std::mutex gate;
  const auto pass = [](void* shut) -> void* {
    const std::scoped_lock passing{*static_cast<std::mutex*>(shut)};
    return nullptr;
  };
  int error = 0;
  gate.lock();
  for (pthread_t one{}; started.size() < count && error == 0;)
    if (error = pthread_create(&one, nullptr, pass, &gate); error == 0)
      started.push_back(one);
  gate.unlock();
  for (const auto one : started)
    pthread_join(one, nullptr);
  if (error != 0)
    throw std::system_error(error, std::generic_category(),
                            "cannot start " + std::to_string(count) + " threads");
}

/// By default an idle worker looks for work every 10 ms, which is longer than many a round.
constexpr caf::timespan idle_pause{500'000};

/// The network's loop, the middleman's actor, the gateway and the reaper.
constexpr std::size_t network_threads = 4;

void use_workers(caf::actor_system_config& config, std::size_t threads, std::size_t others) {
  // The clock and the printer, and from CAF 1.0 on one that ends the threads of detached actors.
  constexpr std::size_t system_threads = CAF_MAJOR_VERSION >= 1 ? 3 : 2;
  const auto workers = thread_count(threads);
  require_threads(workers + system_threads + others);
  set_worker_count(config, workers);
}

} // namespace

#if CAF_MAJOR_VERSION >= 1

void configure_own_system(caf::actor_system_config& config, std::size_t threads) {
  use_workers(config, threads, 0);
  config.set("caf.work-stealing.relaxed-sleep-duration", idle_pause);
}

void configure_waiting_system(caf::actor_system_config& config, std::size_t threads) {
  use_workers(config, threads, network_threads);
  config.set("caf.scheduler.policy", "sharing");
}

#else

namespace {

/// If its threads fail all the same, a terminate handler gets to see why. Unwinding would free what
/// the running workers use.
template <class Policy>
class own_scheduler : public caf::scheduler::coordinator<Policy> {
public:
  using caf::scheduler::coordinator<Policy>::coordinator;

protected:
  void start() override {
    try {
      caf::scheduler::coordinator<Policy>::start();
    } catch (...) {
      std::terminate();
    }
  }
};

template <class Scheduler>
void use_scheduler(caf::actor_system_config& config) {
  config.module_factories.emplace_back(
      [](caf::actor_system& system) { return new Scheduler(system); });
}

/// CAF's work-stealing scheduler, for a system in which no actor sets a timer. Every actor that
/// ends has its timers cancelled all the same, which wakes the clock's thread: a fifth of a probe's
/// time.
class timerless_scheduler final : public own_scheduler<caf::policy::work_stealing> {
public:
  using own_scheduler::own_scheduler;

protected:
  caf::detail::thread_safe_actor_clock& clock() noexcept override { return clock_; }

private:
  struct silent_clock final : caf::detail::thread_safe_actor_clock {
    void cancel_timeouts(caf::abstract_actor* /*self*/) override {}
  } clock_;
};

} // namespace

void configure_own_system(caf::actor_system_config& config, std::size_t threads) {
  use_workers(config, threads, 0);
  use_scheduler<timerless_scheduler>(config);
  config.set("work-stealing.relaxed-sleep-duration", idle_pause);
}

void configure_waiting_system(caf::actor_system_config& config, std::size_t threads) {
  use_workers(config, threads, network_threads);
  use_scheduler<own_scheduler<caf::policy::work_sharing>>(config);
}

#endif

} // namespace cohort::core
