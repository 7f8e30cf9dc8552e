#pragma once

#include "actors/scalable/messages.hpp"
#include "actors/tree/agent.hpp"

namespace cohort::core::scalable {

/// An agent's turn in a round of probes: it spawns a group for its move, awaits it, and has the
/// members' agents take what it has found.
class probe_turn {
public:
  probe_turn(agent_base<agent_actor>& owner, probe_round held, promise<probe_round> onward)
      : agent_(owner), held_(std::move(held)), onward_(std::move(onward)) {}
  probe_turn(const probe_turn&) = delete;
  /// A probe whose member has failed would wait for ever, kept alive by its own promise.
  ~probe_turn();

  void take(group_move move);

private:
  void conclude(std::span<const std::size_t> members, const group_result& result);

  agent_base<agent_actor>& agent_;
  probe_round held_;
  promise<probe_round> onward_;
  group_probe_actor probe_;
  std::size_t unconfirmed_ = 0;
};

/// The round goes along its route twice: once for the agents to say who they are, and once for
/// their turns.
void pass_on(probe_round& token, promise<probe_round>& onward);

} // namespace cohort::core::scalable
