#pragma once

// A probe: the inner COHDA that an agent spawns, and awaits.

#include "actors/runtime/messaging.hpp"
#include "actors/runtime/run.hpp"
#include "search/cohda/inner.hpp"
#include "search/cohda/overlay.hpp"
#include "search/credit.hpp"

namespace cohort::core {

struct join_probe;
struct probe_member;
struct probe_request;
struct inner_gossip;
struct inner_idle;

/// Every agent spawns a member for another's probe, even while it awaits a probe of its own.
using probe_host = caf::typed_actor<answers<join_probe, probe_member>>;

/// An agent's child: gathers a group of members, and answers when their inner COHDA has ended.
using probe_actor = caf::typed_actor<answers<probe_request, subproblem_result>, hears<inner_idle>>;

/// An agent's child: speaks for its unit in one inner COHDA.
using member_actor = caf::typed_actor<hears<inner_gossip>>;

/// Names one of an agent's schedules, where it holds several.
struct schedule_key {
  std::size_t slot = 0;
  std::size_t version = 0;
};

/// How a probe sets up its group.
struct probe_setup {
  std::optional<schedule_key> start{};
  /// What the group's small world is drawn from. Without it the members form a one-way ring.
  std::optional<random_stream> overlay_key{};
  /// The caller needs no schedules, and the result follows from `overlay_key` alone. The answer may
  /// then be an equal probe's, and have nothing but its value, as the deviation.
  bool needs_only_value = false;
  /// Has a local host answer `join_probe` on the calling thread, where its kind of agent can. It
  /// gives nothing if that host has ended.
  std::optional<probe_member> (*join_at_once)(const probe_host&, const join_probe&) = nullptr;
};

struct probe_request {
  subproblem terms;
  std::vector<probe_host> hosts; ///< One for each member.
  probe_setup setup;
};

struct join_probe {
  std::size_t index = 0;
  std::optional<schedule_key> start{};
};

struct probe_member {
  member_actor member;
  shared_schedule power_kw; ///< What its unit would run now.
};

/// The actors of one COHDA, their overlay, and whom their credits go back to.
template <class Actor, class Root>
struct cohda_group {
  std::vector<Actor> members;
  overlay links;
  Root root;
};

struct inner_group : cohda_group<member_actor, probe_actor> {
  inner_task goal;
};

struct inner_gossip {
  std::shared_ptr<const inner_group> among;
  std::shared_ptr<const inner_memory> memory;
  credit share = 0;

  credit credits() const { return share; }
};

/// A member has nothing more to do, and returns its credit.
struct inner_idle {
  std::vector<credit> shares;
  std::shared_ptr<const inner_candidate> best;

  std::span<const credit> credits() const { return shares; }
};

/// Both count as work of the agent that spawns them.
probe_actor spawn_probe(caf::actor_system& system, const shared_run& shared, counters& counted);
member_actor spawn_member(caf::actor_system& system, const shared_run& shared, counters& counted,
                          std::shared_ptr<const flexibility> unit, std::size_t index);

} // namespace cohort::core

// The blocks follow that of <cohort/caf.hpp>.
CAF_BEGIN_TYPE_ID_BLOCK(cohort_probe, 47'100)
COHORT_LOCAL_MESSAGE(cohort_probe, cohort::core, probe_request)
COHORT_MESSAGE(cohort_probe, cohort::core, subproblem_result)
COHORT_MESSAGE(cohort_probe, cohort::core, join_probe)
COHORT_MESSAGE(cohort_probe, cohort::core, probe_member)
COHORT_MESSAGE(cohort_probe, cohort::core, inner_gossip)
COHORT_MESSAGE(cohort_probe, cohort::core, inner_idle)
COHORT_END_MESSAGES(cohort_probe)
