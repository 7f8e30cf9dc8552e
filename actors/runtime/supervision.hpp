#pragma once

// What an event-based actor does about the end of others and about errors, in CAF 0.17 and 1.1.

#include <caf/actor_system.hpp>
#include <caf/message_handler.hpp>
#include <caf/scheduled_actor.hpp>

namespace cohort::core {

#if CAF_MAJOR_VERSION >= 1

/// Calls `then(address)` when the other actor has ended. An actor has to give the same `then` for
/// all that it watches.
template <class Handle, class Then>
void watch_end(caf::scheduled_actor& self, const Handle& other, Then then) {
  self.monitor(other, [then, address = other.address()](const caf::error&) { then(address); });
}

/// The same behaviour, but an error or an unknown message does not end the actor.
template <class Behavior>
Behavior tolerant(caf::scheduled_actor& /*self*/, Behavior own) {
  const caf::message_handler known{own.unbox().as_behavior_impl()};
  caf::behavior all =
      known.or_else([](const caf::error&) {},
                    [](const caf::message&) { return make_error(caf::sec::unexpected_message); });
  if constexpr (std::is_same_v<Behavior, caf::behavior>)
    return all;
  else
    return {caf::unsafe_behavior_init, std::move(all)};
}

/// A promise that is dropped sends an error. It can overtake the cause, which is told elsewhere.
inline bool is_dropped_promise(const caf::error& why) {
  return why == caf::sec::broken_promise;
}

inline std::string text_of(const caf::actor_system& /*system*/, const caf::error& why) {
  return to_string(why);
}

#else

template <class Handle, class Then>
void watch_end(caf::scheduled_actor& self, const Handle& other, Then then) {
  self.set_down_handler([then](const caf::down_msg& ended) { then(ended.source); });
  self.monitor(other);
}

template <class Behavior>
Behavior tolerant(caf::scheduled_actor& self, Behavior own) {
  self.set_default_handler(caf::drop);
  self.set_error_handler([](const caf::error&) {});
  return own;
}

inline bool is_dropped_promise(const caf::error& /*why*/) {
  return false;
}

inline std::string text_of(const caf::actor_system& system, const caf::error& why) {
  return system.render(why);
}

#endif

} // namespace cohort::core
