#pragma once

#include "actors/scalable/messages.hpp"
#include "actors/simulation/observer.hpp"
#include "actors/tree/agent.hpp"

namespace cohort::core::scalable {

/// An agent's turn with the relay: its best response, or else one move with its probes.
class relay_turn {
public:
  relay_turn(agent_base<agent_actor>& owner, assignment& own, const presence& shown, relay held,
             promise<relay> onward)
      : agent_(owner), own_(own), presence_(shown), held_(std::move(held)),
        onward_(std::move(onward)) {}

  void take();

  /// Ends the relay, whose residuals still count on a unit that is gone.
  void break_off() { onward_.deliver(std::move(held_)); }

private:
  void probe_next();
  void conclude();
  void pass_on();

  agent_base<agent_actor>& agent_;
  assignment& own_;
  const presence& presence_;
  relay held_;
  promise<relay> onward_;
  std::optional<local_move> move_;
  std::size_t unconfirmed_ = 0;
};

} // namespace cohort::core::scalable
