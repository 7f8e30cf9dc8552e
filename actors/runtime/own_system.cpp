#include "actors/runtime/own_system.hpp"

#include "io/batches.hpp"

#include <caf/actor_system_config.hpp>
#include <caf/policy/work_stealing.hpp>
#include <caf/scheduler/coordinator.hpp>

namespace cohort::core {
namespace {

/// CAF's work-stealing scheduler, for a system in which no actor sets a timer. Every actor that
/// ends has its timers cancelled all the same, which wakes the clock's thread: a fifth of a probe's
/// time.
class timerless_scheduler final : public caf::scheduler::coordinator<caf::policy::work_stealing> {
public:
  using coordinator::coordinator;

protected:
  caf::detail::thread_safe_actor_clock& clock() noexcept override { return clock_; }

private:
  struct silent_clock final : caf::detail::thread_safe_actor_clock {
    void cancel_timeouts(caf::abstract_actor* /*self*/) override {}
  } clock_;
};

} // namespace

void configure_own_system(caf::actor_system_config& config, std::size_t threads) {
  config.module_factories.emplace_back(
      [](caf::actor_system& system) { return new timerless_scheduler(system); });
  config.set("scheduler.max-threads", static_cast<std::int64_t>(thread_count(threads)));
  // By default an idle worker looks for work every 10 ms, which is longer than many a round.
  config.set("work-stealing.relaxed-sleep-duration", caf::timespan{500'000});
}

} // namespace cohort::core
