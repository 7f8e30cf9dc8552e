#include "actors/negotiation.hpp"
#include "actors/runtime/sanitizer_hints.hpp"
#include "tests/actors/stepped_scheduler.hpp"
#include "tests/fleets.hpp"

#include <caf/actor_registry.hpp>
#include <caf/scoped_actor.hpp>
#include <catch2/catch.hpp>

#include <thread>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

void require_agreement(const problem& task, const negotiation_result& end) {
  REQUIRE(end.results.size() == task.units.size());
  std::vector<placement> placements(task.units.size());
  for (const auto& held : end.results)
    placements[held.unit_index] = held.placed;
  const double value = assess(task, std::move(placements), 1e-6).value;
  for (const auto& held : end.results) {
    CHECK(held.informed);
    CHECK(held.rated == end.results.front().rated);
    CHECK(held.rated == Approx(value).margin(1e-9));
  }
}

options under_each_protocol() {
  options how;
  how.protocol = GENERATE(protocol_kind::scalable, protocol_kind::published);
  return how;
}

} // namespace

TEST_CASE("in any order of actors the result comes, all agents agree, and no actor is left") {
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 4)))};
  const auto task = tiny_problem(random);
  auto how = under_each_protocol();
  how.order = message_order::free;
  const negotiation talks(std::make_shared<const problem>(task), how);
  stepped_scheduler scheduler;
  auto& system = scheduler.system();
  const caf::scoped_actor caller{system};
  const auto others = system.registry().running();

  send_from(caller, talks.spawn_planner(system), start_negotiation{});
  while (!scheduler.queue().empty())
    scheduler.step(random.below(scheduler.queue().size()));

  REQUIRE(caller->has_next_message());
  caller->receive([&](const negotiation_result& end) { require_agreement(task, end); });
  CHECK(system.registry().running() == others);
  CHECK(talks.shared().use_count() == 1);
}

TEST_CASE("on many threads all agents agree, and nothing of the run is left") {
  const auto task = chp_blocks(10, 2, 4, random_stream{1}, 1.6);
  auto how = under_each_protocol();
  how.threads = sanitizer_hints::active ? 16 : 3;
  if (how.protocol == protocol_kind::published)
    how.order = GENERATE(message_order::fixed, message_order::free);
  const negotiation talks(std::make_shared<const problem>(task), how);
  require_agreement(task, talks.await());
  CHECK(talks.shared().use_count() == 1);
}

TEST_CASE("plain COHDA ends by itself in free order, on more threads than cores") {
  auto task = chp_blocks(40, 1, 8, random_stream{3});
  task.membership_required = true;
  options how;
  how.protocol = protocol_kind::published;
  how.order = message_order::free;
  how.threads = std::max(16U, 2 * std::thread::hardware_concurrency());
  const negotiation talks(std::make_shared<const problem>(task), how);
  require_agreement(task, talks.await());
  CHECK_FALSE(talks.shared()->cut_short());
  CHECK(talks.shared().use_count() == 1);
}
