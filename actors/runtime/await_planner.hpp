#pragma once

#include "actors/runtime/messaging.hpp"
#include "actors/runtime/own_system.hpp"
#include "actors/runtime/run.hpp"

#include <caf/actor_system.hpp>
#include <caf/actor_system_config.hpp>
#include <caf/scoped_actor.hpp>

namespace cohort::core {

/// Asks the planner that `spawn(system)` makes, in an actor system of its own, and blocks until the
/// answer is in and no actor is left. Throws what an actor has thrown.
template <class Answer, class Spawn, class Request>
Answer await_planner(const run& shared, Spawn spawn, Request request) {
  caf::actor_system_config config;
  configure_own_system(config, shared.how.threads);
  caf::actor_system system{config}; // waits for its last actor when it goes
  const caf::scoped_actor caller{system};
  const auto planner = spawn(system);
  std::optional<Answer> end;
  // A planner that is dismissed may send no error for its promise, so its end is watched as well.
  caller->monitor(planner);
  send_from(caller, planner, std::move(request));
  caller->receive([&](Answer& answer) { end = std::move(answer); }, [](const caf::down_msg&) {},
                  [](const caf::error&) {});
  if (!end)
    shared.status->failure.rethrow();
  return std::move(*end);
}

} // namespace cohort::core
