#include "actors/runtime/ordered_dispatcher.hpp"

#include "tests/actors/mail_with.hpp"
#include "tests/actors/stepped_scheduler.hpp"

#include <caf/actor_cast.hpp>
#include <caf/scoped_actor.hpp>
#include <catch2/catch.hpp>

#include <array>
#include <functional>
#include <thread>
#include <utility>

using namespace cohort::core;

namespace {

using payloads = std::vector<int>;

/// The least that the dispatcher needs of an actor: a mailbox of numbers, and a reaction to each.
struct scripted_actor final : addressee, counted_job {
  void receive(caf::mailbox_element_ptr message, worker_context& worker) override {
    mailbox.push_back(*message_view(*message).get_if<int>());
    if (mailbox.size() == 1)
      schedule_on(worker);
  }

  void work(worker_context& /*worker*/) override {
    turns.push_back(std::exchange(mailbox, {}));
    for (const int number : turns.back())
      react(number);
  }

  resume_result resume(worker_context* /*worker*/, std::size_t /*most*/) override {
    throw std::logic_error("only the dispatcher may run it");
  }

  std::function<void(int)> react = [](int) {};
  payloads mailbox;
  std::vector<payloads> turns; ///< What it found in its mailbox each time that it worked.
};

/// Under a slicer, each step of the scheduler is one actor's.
struct dispatched_actors : stepped_scheduler {
  void use(ordered_dispatcher::sorter sort, job_sink* jobs_to) {
    dispatcher = std::make_shared<ordered_dispatcher>(std::move(sort), jobs_to);
  }

  void send(std::size_t to, int number, const gossip_tag& tag = {}, const probe_tag& probe = {}) {
    dispatcher->send({caf::actor_cast<caf::strong_actor_ptr>(anchor), &actors[to],
                      mail_with(number), tag, probe});
  }

  /// At each message, actor `from` sends these numbers to these actors.
  void script(std::size_t from, const std::vector<std::pair<std::size_t, int>>& mail) {
    actors[from].react = [this, mail](int) {
      for (const auto& [to, number] : mail)
        send(to, number);
    };
  }

  caf::scoped_actor anchor{system()}; ///< An envelope finds the actor system through a real actor.
  queueing_worker slicer{&system()};
  std::shared_ptr<ordered_dispatcher> dispatcher =
      std::make_shared<ordered_dispatcher>(nullptr, &slicer);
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
  step();
  CHECK(actors[2].turns.size() == 1);
  CHECK(actors[3].turns.empty());
  run_all();
  CHECK(actors[3].turns == std::vector<payloads>{{10}});
}

TEST_CASE_METHOD(dispatched_actors, "a mailbox has the same order whichever sender ends first") {
  const bool is_overtaken = GENERATE(false, true);
  script(0, {{3, 0}, {1, 0}, {2, 0}});
  script(1, {{4, 10}, {4, 11}});
  script(2, {{4, 20}});
  actors[3].react = [&](int) {
    if (is_overtaken)
      std::thread([&] { run_all(); }).join();
    CHECK(actors[2].turns.size() == (is_overtaken ? 1 : 0));
    send(4, 30);
  };
  send(0, 0);
  run_all();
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

TEST_CASE_METHOD(dispatched_actors, "a probe's group advances by one wave in each superstep") {
  const std::size_t width = GENERATE(1, 2, 3);
  std::vector<std::size_t> sizes;
  use(
      [&](const std::vector<envelope>& superstep) {
        if (!superstep.empty())
          sizes.push_back(superstep.size());
      },
      &slicer);
  actors[0].react = [&](int) {
    for (std::size_t member = 0; member < 4; ++member)
      send(member + 1, 0, {.group = this, .index = member, .width = width});
  };
  send(0, 0);
  run_all();
  CHECK(sizes.size() == 1 + (4 + width - 1) / width);
  CHECK(sizes.at(1) == width);
  for (const auto& actor : actors)
    CHECK((actor.turns.size() == 1 && actor.references == 0));
}

TEST_CASE_METHOD(dispatched_actors, "probes go product by product, and twins share a turn") {
  payloads served;
  actors[0].react = [&](int) {
    send(1, 1, {}, {.product = 1, .twin_key = 7});
    send(2, 2, {}, {.product = 1, .twin_key = 8});
    send(3, 3, {}, {.product = 1, .twin_key = 7});
    send(4, 4, {}, {.product = 0, .twin_key = 9});
  };
  for (std::size_t probe = 1; probe < actors.size(); ++probe)
    actors[probe].react = [&](int number) { served.push_back(number); };
  send(0, 0);
  step();
  step();
  CHECK(served == payloads{4});
  step();
  CHECK(served == payloads{4, 1, 3});
  run_all();
  CHECK(served == payloads{4, 1, 3, 2});
}
