#include "actors/runtime/messaging.hpp"
#include "actors/runtime/scheduling.hpp"
#include "tests/api/scenarios.hpp"

#include <cohort/caf.hpp>

#include <caf/actor_registry.hpp>
#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/scoped_actor.hpp>
#include <caf/typed_event_based_actor.hpp>
#include <catch2/catch.hpp>

#include <random>
#include <thread>

#include <malloc.h>

using namespace cohort;
using namespace cohort::scenarios;
using namespace std::chrono_literals;
using Catch::Contains;

struct greeting {};

CAF_BEGIN_TYPE_ID_BLOCK(host, caf::first_custom_type_id)
CAF_ADD_TYPE_ID(host, (greeting))
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(greeting)
COHORT_END_MESSAGES(host)

namespace {

struct settings : caf::actor_system_config {
  explicit settings(std::size_t workers) { core::set_worker_count(*this, workers); }
};

/// A plan, or why there is none.
struct reply {
  fleet_plan made;
  std::string cause;
};

struct host {
  explicit host(std::size_t workers = 2) : config(workers) {}

  auto ask(plan_request request) { return core::request_from(self, service, std::move(request)); }

  static reply await(auto pending) {
    reply got;
    std::move(pending).receive([&](const fleet_plan& made) { got.made = made; },
                               [&](const caf::error& why) { got.cause = cause_of(why); });
    return got;
  }

  settings config;
  caf::actor_system system{config};
  caf::scoped_actor self{system};
  planner service = spawn_planner(system);
};

/// What ends on another thread takes a moment.
bool eventually(const std::function<bool()>& holds) {
  for (int tries = 0; tries < 6000 && !holds(); ++tries)
    std::this_thread::sleep_for(10ms);
  return holds();
}

/// The bytes in use. The sanitizers have a heap of their own, and look for leaks themselves.
std::size_t heap() {
  return mallinfo2().uordblks;
}

void require_no_remains(const std::function<void(std::mt19937&)>& cycle) {
  std::mt19937 random{1};
  const auto threads = count_of("task");
  const auto descriptors = count_of("fd");
  // The lowest readings late in each half count, as the last cycle's actors may still be ending.
  std::array<std::size_t, 2> lowest{SIZE_MAX, SIZE_MAX};
  for (std::size_t count = 0; count < 1000; ++count) {
    cycle(random);
    if (count / 100 == 4 || count / 100 == 9)
      lowest[count / 500] = std::min(lowest[count / 500], heap());
  }
  CHECK(eventually([&] { return count_of("task") <= threads; }));
  CHECK(count_of("fd") == descriptors);
  // The least allocation in each cycle would be 16,000 bytes. The threads' caches hide as much.
  const bool is_cached = std::getenv("GLIBC_TUNABLES") == nullptr;
  CHECK(lowest[1] < lowest[0] + (is_cached ? 200'000 : 8'000));
}

options any_protocol(std::mt19937& random) {
  return {.threads = 2, .protocol = random() % 2 == 0 ? "scalable" : "published"};
}

} // namespace

TEST_CASE_METHOD(host, "plans that run at once in a host do not mix, and equal those made alone") {
  const options how{.protocol = GENERATE("scalable", "published")};
  std::vector<decltype(ask({}))> pending;
  for (int wanted = 1; wanted <= 5; ++wanted)
    pending.push_back(ask({switches(8, wanted), how}));
  for (int wanted = 1; wanted <= 5; ++wanted)
    CHECK(await(pending[wanted - 1]).made.products().at(0).members ==
          plan(switches(8, wanted), how).products().at(0).members);
}

TEST_CASE_METHOD(host, "a simulation with faults takes the same course in a host as alone") {
  const auto what = scenario{}
                        .set("horizon", keys{{"intervals", 8}})
                        .set("negotiation", keys{{"samples", 20}, {"loss", 0.2}, {"delay", 2}})
                        .add_product({{"name", "a"}, {"power_kw", 9}})
                        .add_product({{"name", "b"}, {"power_kw", 12}})
                        .add_units({{"name", "chp"}, {"type", "chp"}, {"count", 12}});
  const options how{.protocol = "published", .decoder = "nearest", .simulate = true};
  const auto hosted = await(ask({what, how})).made.trace();
  const auto alone = plan(what, how).trace();
  CHECK(alone.size() > 5);
  CHECK(std::ranges::equal(hosted, alone, {}, &fleet_plan::tick::value, &fleet_plan::tick::value));
}

TEST_CASE_METHOD(host, "a request may name nodes") {
  const node serving(switches(3, 0), "127.0.0.1:0");
  const auto sold = switches(1, 2).set("units", std::vector<keys>{});
  CHECK(await(ask({sold, {.nodes = {serving.address()}}})).made.products().at(0).members.size() ==
        2);
}

TEST_CASE_METHOD(host, "a subscriber hears of progress under its ticket") {
  const auto made =
      await(ask({switches(5, 3), {}, 7, caf::actor_cast<progress_subscriber>(self)})).made;
  std::vector<double> values;
  while (values.empty() || values.back() > made.value())
    self->receive([&](const plan_progress& heard) {
      CHECK(heard.ticket == 7);
      values.push_back(heard.now.value);
    });
  CHECK(values.size() > 1);
}

TEST_CASE("on a single worker the host's actors answer during a plan, until it is cancelled") {
  host own(1);
  const auto pending = own.ask({endless(), {}, 3});
  const auto before = own.system.registry().running();
  REQUIRE(eventually([&] { return own.system.registry().running() > before + 200; }));
  using greeter = caf::typed_actor<core::answers<greeting, int>>;
  const auto other = own.system.spawn(
      [](int answer) -> greeter::behavior_type { return {[answer](greeting) { return answer; }}; },
      1);
  int answered = 0;
  for (int asked = 0; asked < 100; ++asked)
    core::request_from(own.self, other, greeting{})
        .receive([&](int one) { answered += one; }, [](const caf::error&) {});
  CHECK(answered == 100);

  CHECK_THAT(host::await(own.ask({switches(1, 1), {}, 3})).cause, Contains("ticket 3 is running"));
  core::send_from(own.self, own.service, cancel_plan{3});
  CHECK(host::await(pending).made.stop_reason() == "interrupted");
}

TEST_CASE_METHOD(host,
                 "a request that fails is answered with the cause, and the planner lives on") {
  struct broken : decoder {
    std::vector<double> decode(const wish& /*wanted*/,
                               std::span<const double> /*start*/) const override {
      throw std::runtime_error("no answer");
    }
  };
  CHECK_THAT(await(ask({})).cause, Contains("'horizon' is missing"));
  CHECK(await(ask({switches(2, 2).use_decoder("u-2", std::make_shared<broken>())})).cause ==
        "unit 'u-2': no answer");
  CHECK(await(ask({switches(2, 2)})).made.units().size() == 2);
}

TEST_CASE("a host that shuts down in mid-plan is left with nothing") {
  const auto threads = count_of("task");
  const auto what = endless();
  for (const auto pause : {0ms, 1ms, 30ms, 300ms}) {
    host own;
    const auto pending = own.ask({what});
    std::this_thread::sleep_for(pause);
    if (pause == 30ms) {
      own.service = nullptr;
      CHECK_THAT(host::await(pending).cause, Contains("the planner has ended"));
    }
  }
  CHECK(eventually([&] { return count_of("task") == threads; }));
}

TEST_CASE_METHOD(host, "1,000 requests that finish or are cancelled leave nothing in the host",
                 "[long]") {
  const auto what = switches(6, 3.5);
  const auto actors = system.registry().running();
  constexpr std::uint64_t ticket = 1;
  require_no_remains([&](std::mt19937& random) {
    const auto pending = ask({what, any_protocol(random), ticket});
    if (random() % 8 != 0) {
      std::this_thread::sleep_for(std::chrono::microseconds(random() % 1500));
      core::send_from(self, service, cancel_plan{ticket});
    }
    if (const auto got = await(pending); got.made.units().size() != 6)
      FAIL(got.cause);
  });
  // So an idle planner has no thread, timer or actor that could use the processor.
  CHECK(eventually([&] { return system.registry().running() == actors; }));
}

TEST_CASE("1,000 plans that finish or are cancelled leave nothing in the process", "[long]") {
  const auto what = switches(6, 3.5);
  require_no_remains([&](std::mt19937& random) {
    auto running = plan_async(what, any_protocol(random));
    if (random() % 8 != 0 && !running.wait_for(std::chrono::microseconds(random() % 1500)))
      running.cancel();
    if (random() % 4 != 0 && running.get().units().size() != 6)
      FAIL("the plan is not whole");
  });
}
