// Pings an actor of a host while a planner works in the same actor system, and prints as JSON how
// long the pings waited. Usage: bench_host SCENARIO DECODER

#include "actors/runtime/messaging.hpp"
#include "actors/runtime/scheduling.hpp"

#include <cohort/caf.hpp>

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/event_based_actor.hpp>
#include <caf/scoped_actor.hpp>
#include <fmt/core.h>

#include <thread>

namespace {

using namespace std::chrono_literals;

std::int64_t now_ns() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void measure(const cohort::scenario& what, const cohort::options& how) {
  what.validate(how);
  std::vector<double> waits_us;
  double seconds = 0;
  {
    caf::actor_system_config config;
    cohort::core::set_worker_count(config, std::thread::hardware_concurrency());
    caf::actor_system system{config};
    const auto pinged = system.spawn([&]() -> caf::behavior {
      return {[&](std::int64_t sent_ns) {
        waits_us.push_back(static_cast<double>(now_ns() - sent_ns) / 1e3);
      }};
    });
    const caf::scoped_actor self{system};
    const auto planner = cohort::spawn_planner(system);
    const std::jthread pinging([&](const std::stop_token& done) {
      for (; !done.stop_requested(); std::this_thread::sleep_for(200us))
        cohort::core::send_anonymously(pinged, now_ns());
    });
    const auto started_ns = now_ns();
    cohort::core::request_from(self, planner, cohort::plan_request{what, how})
        .receive([](const cohort::fleet_plan&) {},
                 [](const caf::error& why) { throw std::runtime_error(cohort::cause_of(why)); });
    seconds = static_cast<double>(now_ns() - started_ns) / 1e9;
  }
  std::ranges::sort(waits_us);
  fmt::print(
      "{{\"seconds\": {}, \"pings\": {}, \"median_us\": {}, \"p99_us\": {}, \"most_us\": {}}}\n",
      seconds, waits_us.size(), waits_us.at(waits_us.size() / 2),
      waits_us.at(waits_us.size() * 99 / 100), waits_us.back());
}

} // namespace

int main(int count, char** arguments) {
  try {
    const std::vector<std::string> words(arguments + 1, arguments + count);
    measure(cohort::scenario::load(words.at(0)), {.time_limit_s = 3, .decoder = words.at(1)});
    return 0;
  } catch (const std::exception& failure) {
    fmt::print(stderr, "{}\n", failure.what());
    return 1;
  }
}
