#include "actors/runtime/endpoint.hpp"

#include "tests/actors/mail_with.hpp"

#include <caf/io/basp_broker.hpp>
#include <catch2/catch.hpp>

using namespace cohort::core;

TEST_CASE("a heartbeat that comes during the shutdown leaves no actor behind") {
  caf::weak_actor_ptr remains;
  bool has_come = false;
  {
    endpoint network({}, 1, [](caf::actor_system_config&) {});
    auto& broker = broker_of(network.system());
    remains.reset(broker.ctrl());
    broker.attach_functor([&] {
      auto heartbeat = mail_with(caf::tick_atom_v);
      heartbeat->sender = broker.ctrl();
      broker.enqueue(std::move(heartbeat), nullptr);
      has_come = true;
    });
  }
  CHECK(has_come);
  CHECK_FALSE(remains.lock());
}
