#include "actors/runtime/ordered_dispatcher.hpp"

#include "models/random.hpp"
#include "tests/actors/stepped_scheduler.hpp"

#include <caf/actor_cast.hpp>
#include <caf/scoped_actor.hpp>
#include <catch2/catch.hpp>

#include <array>
#include <functional>
#include <optional>
#include <utility>

using namespace cohort::core;

namespace {

using payloads = std::vector<int>;

/// The least that the dispatcher needs of an actor: a mailbox of numbers, and a reaction to each.
struct scripted_actor final : addressee, counted_job {
  void receive(caf::mailbox_element_ptr message, caf::execution_unit& worker) override {
    mailbox.push_back(*message_view(*message).get_if<int>());
    if (mailbox.size() == 1)
      schedule_on(worker);
  }

  resume_result work(caf::execution_unit& /*worker*/) override {
    turns.push_back(std::exchange(mailbox, {}));
    for (const int number : turns.back())
      react(number);
    return awaiting_message;
  }

  resume_result resume(caf::execution_unit* worker, std::size_t /*most*/) override {
    return dispatcher->serve(*this, *worker);
  }

  ordered_dispatcher* dispatcher = nullptr;
  std::function<void(int)> react = [](int) {};
  payloads mailbox;
  std::vector<payloads> turns; ///< What it found in its mailbox each time that it worked.
};

struct counting_slicer final : caf::execution_unit {
  using execution_unit::execution_unit;

  void exec_later(caf::resumable* job) override {
    ++jobs;
    system().scheduler().enqueue(job);
  }

  int jobs = 0;
};

struct dispatched_actors : stepped_scheduler {
  dispatched_actors() { use({}, nullptr); }

  void use(ordered_dispatcher::sorter sort, caf::execution_unit* slicer) {
    auto& fresh = dispatcher.emplace(std::move(sort), slicer);
    for (auto& actor : actors)
      actor.dispatcher = &fresh;
  }

  void send(std::size_t to, int number) {
    actors[to].dispatcher->send(
        {caf::actor_cast<caf::strong_actor_ptr>(anchor), &actors[to],
         caf::make_mailbox_element(nullptr, caf::make_message_id(), {}, number)});
  }

  /// At each message, actor `from` sends these numbers to these actors.
  void script(std::size_t from, const std::vector<std::pair<std::size_t, int>>& mail) {
    actors[from].react = [this, mail](int) {
      for (const auto& [to, number] : mail)
        send(to, number);
    };
  }

  caf::scoped_actor anchor{system()}; ///< An envelope finds the actor system through a real actor.
  std::optional<ordered_dispatcher> dispatcher;
  std::array<scripted_actor, 5> actors;
};

} // namespace

TEST_CASE_METHOD(dispatched_actors, "mail is held until every actor of a superstep has finished") {
  script(0, {{1, 0}, {2, 0}});
  script(1, {{3, 10}});
  send(0, 0);
  step();
  CHECK(queue().size() == 2); // These two may run side by side.
  step();
  CHECK(actors[1].turns.size() == 1);
  CHECK(actors[3].mailbox.empty());
  step();
  CHECK(actors[3].mailbox == payloads{10});
  run_all();
}

TEST_CASE_METHOD(dispatched_actors, "a mailbox has the same order whichever sender runs first") {
  script(0, {{3, 0}, {1, 0}, {2, 0}});
  script(1, {{4, 10}, {4, 11}});
  script(2, {{4, 20}});
  script(3, {{4, 30}});
  send(0, 0);
  random_stream random{static_cast<std::uint64_t>(GENERATE(range(0, 20)))};
  while (!queue().empty())
    step(random.below(queue().size()));
  CHECK(actors[4].turns == std::vector<payloads>{{30, 10, 11, 20}}); // as the senders were woken
  for (const auto& actor : actors)
    CHECK(actor.references == 0);
}

TEST_CASE_METHOD(dispatched_actors, "mail from outside joins the next superstep, or starts one") {
  script(0, {{1, 10}});
  send(0, 0);
  send(1, 20);
  CHECK(actors[1].mailbox.empty());
  run_all();
  send(1, 30);
  run_all();
  CHECK(actors[1].turns == std::vector<payloads>{{10, 20}, {30}});
}

TEST_CASE_METHOD(dispatched_actors, "a sorter sees which unit sent mail, and may hold it back") {
  std::vector<envelope> held;
  use(
      [&](std::vector<envelope>& superstep) {
        if (superstep.empty()) {
          superstep.swap(held);
        } else if (superstep.front().from_unit == 7U) {
          held.push_back(std::move(superstep.front()));
          superstep.erase(superstep.begin());
        }
      },
      nullptr);
  actors[0].unit_index = 7;
  script(0, {{2, 10}, {1, 0}});
  script(1, {{2, 20}});
  send(0, 0);
  run_all();
  CHECK(actors[2].turns == std::vector<payloads>{{20}, {10}});
}

TEST_CASE_METHOD(dispatched_actors, "children take turns in one superstep, the last woken first") {
  counting_slicer slicer{&system()};
  const bool is_sliced = GENERATE(false, true);
  use({}, is_sliced ? &slicer : nullptr);
  for (std::size_t child = 0; child < 4; ++child)
    actors[child].is_child = true;
  script(0, {{1, 0}, {2, 0}, {3, 0}});
  for (const int child : {1, 2, 3})
    script(static_cast<std::size_t>(child), {{4, child}});
  send(0, 0);

  int steps = 0;
  for (; actors[4].mailbox.empty(); ++steps)
    step();
  CHECK(steps == (is_sliced ? 3 : 1)); // A slicer gets the worker back after each child.
  CHECK(actors[4].mailbox == payloads{3, 2, 1});
  run_all();
  CHECK(slicer.jobs == (is_sliced ? 2 : 0));
  for (const auto& actor : actors)
    CHECK(actor.references == 0);
}
