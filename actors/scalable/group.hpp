#pragma once

// A probe of the dispatch: a group of child actors that plans anew around one agent's move.

#include "actors/runtime/run.hpp"
#include "actors/tree/messages.hpp"
#include "search/probes/group_member.hpp"

namespace cohort::core::scalable {

struct group_prices;
struct group_turns;
struct group_plan;
struct join_group;
struct group_seat;
struct group_request;
struct group_result;

/// An agent's child: speaks for its unit in one group.
using group_member_actor =
    caf::typed_actor<answers<group_prices, group_prices>, answers<group_turns, group_turns>,
                     answers<group_plan, group_plan>>;

/// Every agent spawns a member for another's probe, even while it awaits a probe of its own.
using group_host = caf::typed_actor<answers<join_group, group_seat>>;

/// An agent's child: gathers a group, holds its couplings, and answers when it has planned.
using group_probe_actor = caf::typed_actor<answers<group_request, group_result>>;

struct join_group {
  std::size_t place = 0;
};

struct group_seat {
  group_member_actor member;
  assignment present;
};

struct group_request {
  probe_call call;
  group_move move;
  std::vector<group_host> hosts; ///< One for each member.
};

struct group_result {
  std::vector<assignment> before{};
  std::vector<assignment> after{}; ///< Empty if the plan stays as it is.
  bool has_won = false;
};

template <class Call>
struct group_round {
  route<group_member_actor> along{};
  std::size_t visited = 0;
  Call call{};
};

struct group_prices : group_round<price_call> {};
struct group_turns : group_round<group_turn> {};
/// Collects the members' parts of their best plan.
struct group_plan : group_round<std::vector<assignment>> {};

/// Both count as work of the agent that spawns them.
group_probe_actor spawn_group_probe(caf::actor_system& system, const shared_run& shared,
                                    counters& counted);
group_member_actor spawn_group_member(caf::actor_system& system, const shared_run& shared,
                                      counters& counted, std::shared_ptr<const flexibility> unit,
                                      std::size_t place, assignment present);

} // namespace cohort::core::scalable

CAF_BEGIN_TYPE_ID_BLOCK(cohort_group, 47'450)
COHORT_LOCAL_MESSAGE(cohort_group, cohort::core::scalable, group_prices)
COHORT_LOCAL_MESSAGE(cohort_group, cohort::core::scalable, group_turns)
COHORT_LOCAL_MESSAGE(cohort_group, cohort::core::scalable, group_plan)
COHORT_LOCAL_MESSAGE(cohort_group, cohort::core::scalable, join_group)
COHORT_LOCAL_MESSAGE(cohort_group, cohort::core::scalable, group_seat)
COHORT_LOCAL_MESSAGE(cohort_group, cohort::core::scalable, group_request)
COHORT_LOCAL_MESSAGE(cohort_group, cohort::core::scalable, group_result)
COHORT_END_MESSAGES(cohort_group)
