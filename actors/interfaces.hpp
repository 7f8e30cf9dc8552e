#pragma once

// Every actor's interface, and every message: the two protocols and the settlement.

#include "actors/runtime/caf.hpp"
#include "actors/settlement/settle.hpp"
#include "search/cohda/credit.hpp"
#include "search/cohda/outer.hpp"
#include "search/cohda/overlay.hpp"
#include "search/dual/lagrangian_bound.hpp"
#include "search/local/cells.hpp"
#include "search/local/move.hpp"
#include "search/local/search_schedule.hpp"
#include "settlement/orders.hpp"
#include "settlement/subsets.hpp"
#include "settlement/voting.hpp"

namespace cohort::core {

struct kickoff;
struct warm_up;
struct gathering_call;
struct relay;
struct multiplier_call;
struct finish_call;
struct release_request;
struct adoption;
struct adopted;
struct outer_gossip;
struct outer_idle;
struct probe_request;
struct join_probe;
struct probe_member;
struct inner_gossip;
struct inner_idle;
struct time_to_decide;
struct departure;
struct departed;
struct share_out;
struct survey;
struct ballot;
struct ballot_count;

/// Starts the rounds, adds up their sums and sees the end. It chooses nothing for any unit.
using planner_actor = caf::typed_actor<
    // Negotiate, and answer with what the agents hold at the end.
    answers<kickoff, finish_call>,
    // Have the agents work out their shares.
    answers<share_out, shared_out>,
    // Published: an agent has fallen idle.
    hears<outer_idle>>;

/// A node of the tree over the agents. A leaf spawns up to 64 agents and sends each tour through
/// them; a branch splits a tour among its cells and adds up what they bring back.
using cell_actor = caf::typed_actor<
    // Who is there, and what do they supply?
    answers<gathering_call, gathering_call>,
    // Scalable: negotiate this share of the gaps.
    answers<relay, relay>,
    // Scalable: what can your units earn at these prices?
    answers<multiplier_call, multiplier_call>,
    // Settling: what do your units have to publish?
    answers<survey, survey>,
    // It is over: tell every agent, and bring their schedules.
    answers<finish_call, finish_call>>;

/// Speaks for one unit. It does its part of a tour, and delegates the rest to the next agent.
using agent_actor =
    caf::typed_actor<answers<gathering_call, gathering_call>, answers<relay, relay>,
                     answers<multiplier_call, multiplier_call>, answers<finish_call, finish_call>,
                     // Sample and index now, beside the others, rather than when a relay is waiting
                     // for it.
                     hears<warm_up>,
                     // Scalable: would you leave your product for this option?
                     answers<release_request, release>,
                     // Scalable: a trial has won; this is your new stand.
                     answers<adoption, adopted>,
                     // Published: a neighbour's working memory.
                     hears<outer_gossip>,
                     // Published: from itself, behind all the memories that were waiting.
                     hears<time_to_decide>,
                     // Simulated: your unit drops out. The network holds this back until its tick.
                     answers<departure, departed>,
                     // Settling: your weights, or what you have gained in the last batch of orders.
                     answers<survey, survey>,
                     // Settling: join these members, and probe what you can reach together.
                     answers<coalition_evaluation, subproblem_result>,
                     // Settling: it is your turn to join.
                     answers<order_memory, order_memory>,
                     // Settling: count who tips the vote.
                     answers<ballot, ballot_count>,
                     // Spawn a child for a probe. It answers this while it awaits probes of its
                     // own, too.
                     answers<join_probe, probe_member>>;

/// An agent's child: gathers a group of members, and answers when their inner COHDA has ended.
using probe_actor = caf::typed_actor<answers<probe_request, subproblem_result>,
                                     // A member has fallen idle.
                                     hears<inner_idle>>;

/// An agent's child: speaks for its unit in one inner COHDA.
using member_actor = caf::typed_actor<hears<inner_gossip>, hears<time_to_decide>>;

// --- Tours

using route = std::shared_ptr<const std::vector<agent_actor>>;

struct kickoff {};
struct warm_up {};

/// An agent has a spare stand, which holds its sketch or a plan that was set aside. A census can
/// have it copy its stand there first, or exchange the two.
enum class incumbent_use { none, copy, exchange };

struct gathering_call {
  route along;
  incumbent_use incumbent = incumbent_use::none;
  std::vector<std::pair<std::size_t, agent_actor>> agents; ///< Each with its unit.
  per_product supplied_kw;
  bool wants_agents = false; ///< Else a site keeps them to itself.
};

struct relay {
  route along;
  relay_memory memory;
  bool reports = false; ///< Its books are those of the best plan, so each gain is progress.
  std::optional<search_round> across{}; ///< A site is to send it across its agents, not its cells.
};

struct multiplier_call {
  route along;
  std::size_t visited = 0;
  multiplier_memory memory;
};

/// What one agent holds at the end.
struct agent_result {
  std::size_t unit_index = 0;
  placement placed{};
  double objective = 0; ///< Of the whole plan, as far as this agent knows.
  bool informed = true; ///< It had heard of the final candidate before the verdict.
  std::uint64_t decodes = 0;
  answer_counts counts{};
};

/// The agents may also be asked what they would hold if it ended now, and then go on.
enum class finality { final, snapshot_of_current, snapshot_of_incumbent };

struct finish_call {
  route along;
  finality is = finality::final;
  stop_reason reason = stop_reason::converged;
  /// Scalable: the objective that was reached, and what the price rounds have proven.
  double objective = 0;
  proven_bounds proven;
  /// Published: the best candidate. After lost messages or a cut, not every agent has heard of it.
  std::shared_ptr<const outer_candidate> best;
  std::vector<agent_result> results;
};

/// The plan that the agents' testimonies make.
plan draw_up(run& finished, finish_call end);

struct departure {
  std::size_t tick = 0;
};

struct departed {};

// --- Trials

struct release_request {
  option instead = outside;
  double summed_cost = 0;
};

struct adoption {
  option product = outside;
  shared_schedule power_kw;
  std::optional<lane_mark> lane{}; ///< In a settlement, it holds only for this one.
};

struct adopted {};

// --- Settling. Each unit of the run's problem may join just the product that it was a member of.

struct share_out {
  sharing_terms terms;
};

/// What one member publishes.
struct disclosure {
  std::size_t unit_index = 0;
  double gain = 0; ///< Summed over the lanes, since the last survey.
  voting_weights weights{};
};

struct survey {
  route along;
  std::size_t visited = 0;
  std::vector<route> coalitions{}; ///< The first survey tells each agent who its fellows are.
  bool wants_weights = false;
  std::vector<disclosure> disclosures{};
};

struct ballot {
  std::shared_ptr<const voting_game> game;
  std::size_t circles = 0; ///< With none, every subset is tried.
  random_stream random;
};

struct ballot_count {
  std::vector<double> values;
};

// --- COHDA, outer and inner

/// The agents of one COHDA, their overlay, and whom their credits go back to.
template <class Actor, class Root>
struct circle {
  std::vector<Actor> indices;
  overlay links;
  Root root;
};

using outer_circle = circle<agent_actor, planner_actor>;

struct inner_circle : circle<member_actor, probe_actor> {
  inner_task goal;
};

struct outer_gossip {
  std::shared_ptr<const outer_circle> among;
  std::shared_ptr<const outer_memory> memory;
  credit share = 0;
};

struct inner_gossip {
  std::shared_ptr<const inner_circle> among;
  std::shared_ptr<const inner_memory> memory;
  credit share = 0;
};

struct outer_idle {
  std::vector<credit> shares;
  std::shared_ptr<const outer_candidate> best;
};

struct inner_idle {
  std::vector<credit> shares;
  std::shared_ptr<const inner_candidate> best;
};

struct time_to_decide {};

// --- Probes

struct probe_request {
  subproblem terms; ///< Its seats are places in `agents`.
  route agents;
  overlay links;
};

struct join_probe {
  std::size_t index = 0;
  std::optional<lane_mark> lane{};
};

struct probe_member {
  member_actor member;
  shared_schedule power_kw; ///< What its unit would run now.
};

// --- Spawning

/// The top cell of the units that one process hosts.
struct site_link {
  cell_actor cell;
  std::vector<double> eligible; ///< For each product, how many of its units may join.
};

/// Without sites it spawns an agent for every unit itself.
planner_actor spawn_planner(caf::actor_system& system, const shared_run& shared,
                            std::vector<site_link> sites = {});
cell_actor spawn_cell(caf::actor_system& system, const shared_run& shared,
                      const std::vector<site_link>& sites);
cell_actor spawn_cell(caf::actor_system& system, const shared_run& shared,
                      std::vector<cell_units> leaves);
agent_actor spawn_agent(caf::actor_system& system, const shared_run& shared,
                        std::size_t unit_index);
probe_actor spawn_probe(caf::actor_system& system, const shared_run& shared, tally& counters);
member_actor spawn_member(caf::actor_system& system, const shared_run& shared, tally& counters,
                          std::shared_ptr<const flexibility> unit, std::size_t index);

} // namespace cohort::core

// The block follows that of <cohort/caf.hpp>.
CAF_BEGIN_TYPE_ID_BLOCK(cohort_core, 47'100)
COHORT_LOCAL_MESSAGE(kickoff)
COHORT_LOCAL_MESSAGE(warm_up)
COHORT_MESSAGE(cohort_core, gathering_call)
COHORT_MESSAGE(cohort_core, relay)
COHORT_MESSAGE(cohort_core, multiplier_call)
COHORT_MESSAGE(cohort_core, finish_call)
COHORT_LOCAL_MESSAGE(release_request)
COHORT_LOCAL_MESSAGE(release)
COHORT_MESSAGE(cohort_core, adoption)
COHORT_MESSAGE(cohort_core, adopted)
COHORT_MESSAGE(cohort_core, outer_gossip)
COHORT_MESSAGE(cohort_core, outer_idle)
COHORT_LOCAL_MESSAGE(probe_request)
COHORT_MESSAGE(cohort_core, subproblem_result)
COHORT_MESSAGE(cohort_core, join_probe)
COHORT_MESSAGE(cohort_core, probe_member)
COHORT_MESSAGE(cohort_core, inner_gossip)
COHORT_MESSAGE(cohort_core, inner_idle)
COHORT_LOCAL_MESSAGE(time_to_decide)
COHORT_LOCAL_MESSAGE(departure)
COHORT_LOCAL_MESSAGE(departed)
COHORT_LOCAL_MESSAGE(share_out)
COHORT_LOCAL_MESSAGE(shared_out)
COHORT_MESSAGE(cohort_core, survey)
COHORT_MESSAGE(cohort_core, coalition_evaluation)
COHORT_MESSAGE(cohort_core, order_memory)
COHORT_MESSAGE(cohort_core, ballot)
COHORT_MESSAGE(cohort_core, ballot_count)
CAF_END_TYPE_ID_BLOCK(cohort_core)
