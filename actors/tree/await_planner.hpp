#pragma once

#include "actors/interfaces.hpp"
#include "io/batches.hpp"

#include <caf/scoped_actor.hpp>

namespace cohort::core {

/// Spawns a planner, asks it one thing, and blocks the calling thread until the answer is in.
/// Throws what an actor has thrown.
template <class Answer, class Request>
Answer await_planner(caf::actor_system& system, const shared_run& shared, Request request) {
  const caf::scoped_actor caller{system};
  const auto planner = spawn_planner(system, shared);
  std::optional<Answer> end;
  // A planner that is dismissed drops its promise without a word, so its end is watched as well.
  caller->monitor(planner);
  caller->send(planner, std::move(request));
  caller->receive([&](Answer& answer) { end = std::move(answer); }, [](const caf::down_msg&) {},
                  [](const caf::error&) {});
  if (!end)
    shared->throw_failure();
  return std::move(*end);
}

/// The same in an actor system of its own, of which nothing is left afterwards.
template <class Answer, class Request>
Answer await_planner(const shared_run& shared, Request request) {
  caf::actor_system_config config;
  configure_own_system(config, thread_count(shared->how.threads));
  caf::actor_system system{config}; // waits for its last actor when it goes
  return await_planner<Answer>(system, shared, std::move(request));
}

} // namespace cohort::core
