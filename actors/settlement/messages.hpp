#pragma once

// A settlement. Each of its units may join just the product that it was a member of.

#include "actors/probe/messages.hpp"
#include "actors/tree/messages.hpp"
#include "settlement/orders.hpp"
#include "settlement/subsets.hpp"
#include "settlement/voting.hpp"

namespace cohort::core::settling {

struct gather;
struct survey;

/// Gives an agent the better schedule that a probe has found for one lane.
struct hold_schedule {
  schedule_key key;
  shared_schedule power_kw;
};

struct schedule_held {};

/// Asks an agent to count how often each member is pivotal in the voting game.
struct ballot {
  std::shared_ptr<const voting_game> game;
  std::size_t circles = 0; ///< With none, every subset is tried.
  random_stream random;
};

struct ballot_count {
  std::vector<double> values;
};

using agent_actor =
    caf::typed_actor<answers<gather, gather>, answers<survey, survey>, hears<warm_up>,
                     // Evaluates the coalition of some members and this agent.
                     answers<coalition_evaluation, subproblem_result>,
                     // Adds this agent's marginal contribution to an order.
                     answers<order_memory, order_memory>, answers<hold_schedule, schedule_held>,
                     answers<ballot, ballot_count>>::extend_with<probe_host>;

using cell_tree = tree<agent_actor, gather, survey>;

struct gather : roll_call<agent_actor> {};

/// What one member publishes.
struct disclosure {
  std::size_t unit_index = 0;
  double gain = 0; ///< Summed over the lanes, since the last survey.
  voting_weights weights{};
};

/// Brings the members' weights, or what they have gained in the last batch of orders.
struct survey {
  route<agent_actor> along{};
  std::size_t visited = 0;
  std::vector<route<agent_actor>> coalitions{}; ///< The first survey tells the agents of these.
  bool wants_weights = false;
  std::vector<disclosure> disclosures{};

  void merge(survey& part) { append(disclosures, part.disclosures); }
};

struct share_out {
  sharing_terms terms;
};

/// Deals out the subsets, orders or ballots, and merges the answers. It evaluates none of them.
using dealer_actor = caf::typed_actor<answers<share_out, shared_out>>;

} // namespace cohort::core::settling

CAF_BEGIN_TYPE_ID_BLOCK(cohort_settling, 47'500)
COHORT_LOCAL_MESSAGE(cohort_settling, cohort::core::settling, share_out)
COHORT_LOCAL_MESSAGE(cohort_settling, cohort::core, shared_out)
COHORT_MESSAGE(cohort_settling, cohort::core::settling, gather)
COHORT_MESSAGE(cohort_settling, cohort::core::settling, survey)
COHORT_MESSAGE(cohort_settling, cohort::core, coalition_evaluation)
COHORT_MESSAGE(cohort_settling, cohort::core, order_memory)
COHORT_MESSAGE(cohort_settling, cohort::core::settling, hold_schedule)
COHORT_MESSAGE(cohort_settling, cohort::core::settling, schedule_held)
COHORT_MESSAGE(cohort_settling, cohort::core::settling, ballot)
COHORT_MESSAGE(cohort_settling, cohort::core::settling, ballot_count)
COHORT_END_MESSAGES(cohort_settling)
