#pragma once

// Every run is a tree: a planner, cells below it, and up to 64 agents below each leaf. A token is a
// message that goes down the tree, visits each agent of a leaf in turn, and is merged on its way
// back. Each role has agents and tokens of its own.

#include "actors/runtime/messaging.hpp"
#include "problem/plan.hpp"
#include "search/driver/rounds.hpp"
#include "search/prices/lagrangian_bound.hpp"
#include "search/relays/cells.hpp"

namespace cohort::core {

/// The agents that a token visits, in their order.
template <class Agent>
using route = std::shared_ptr<const std::vector<Agent>>;

/// Agents, each with the index of its unit.
template <class Agent>
using roster = std::vector<std::pair<std::size_t, Agent>>;

/// A token has its route `along`, and can `merge` the part that another branch brings back.
template <class Agent, class... Tokens>
struct tree {
  using agent = Agent;
  using cell = caf::typed_actor<answers<Tokens, Tokens>...>;
  /// May put another actor in front of a new cell, which then gets that cell's tokens.
  using guard = std::function<cell(caf::actor_system&, cell_span, cell)>;
};

/// The top cell of the units that one process hosts.
template <class Cell>
struct site_link {
  Cell cell;
  std::vector<double> eligible; ///< For each product, how many of its units may join.
};

template <class T>
void append(std::vector<T>& all, std::vector<T>& more) {
  all.insert(all.end(), std::move_iterator{more.begin()}, std::move_iterator{more.end()});
  more = std::vector<T>{};
}

/// Collects the agents' handles.
template <class Agent>
struct roll_call {
  route<Agent> along{};
  roster<Agent> agents{};

  void merge(roll_call& part) { append(agents, part.agents); }
};

/// Has an agent sample and index now, beside the others, and not when a token is waiting for it.
struct warm_up {};

/// What one agent holds at the end of a negotiation.
struct agent_result {
  std::size_t unit_index = 0;
  placement placed{};
  double rated = 0;     ///< The whole plan, as far as this agent knows.
  bool informed = true; ///< It had heard of the final candidate before it was told to finish.
  std::uint64_t decodes = 0;
  std::uint64_t replaced_answers = 0;
  answer_counts counts{};
  /// The worth of the stored energy that it uses up. None if it misses a target.
  std::optional<double> used_up_eur{};
};

struct start_negotiation {};

struct negotiation_result {
  stop_reason reason = stop_reason::converged;
  proven_bounds proven{};
  std::vector<agent_result> results{};
  std::optional<dispatch_outcome> dispatched{};
};

/// The root of either protocol. It starts the agents and sees their end, but chooses nothing.
using planner_actor = caf::typed_actor<answers<start_negotiation, negotiation_result>>;

} // namespace cohort::core

CAF_BEGIN_TYPE_ID_BLOCK(cohort_tree, 47'150)
COHORT_LOCAL_MESSAGE(cohort_tree, cohort::core, warm_up)
COHORT_LOCAL_MESSAGE(cohort_tree, cohort::core, start_negotiation)
COHORT_LOCAL_MESSAGE(cohort_tree, cohort::core, negotiation_result)
COHORT_END_MESSAGES(cohort_tree)
