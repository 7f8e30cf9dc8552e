#pragma once

// The published protocol: the outer COHDA, as gossip over an overlay.

#include "actors/probe/messages.hpp"
#include "actors/simulation/messages.hpp"
#include "actors/tree/messages.hpp"
#include "search/cohda/outer.hpp"

namespace cohort::core::published {

struct gather;
struct finish;
struct outer_gossip;

/// From an agent to itself, behind all the memories that were waiting.
struct time_to_decide {};

/// An agent has nothing more to do, and returns its credit. Without any, it is only news.
struct outer_idle {
  std::vector<credit> shares;
  std::shared_ptr<const outer_candidate> best;

  std::span<const credit> credits() const { return shares; }
};

using agent_actor =
    caf::typed_actor<answers<gather, gather>, answers<finish, finish>, hears<warm_up>,
                     hears<outer_gossip>,
                     hears<time_to_decide>>::extend_with<probe_host, simulated_unit>;

using cell_tree = tree<agent_actor, gather, finish>;

using outer_group = cohda_group<agent_actor, caf::typed_actor<hears<outer_idle>>>;

/// A neighbour's working memory.
struct outer_gossip {
  std::shared_ptr<const outer_group> among;
  std::shared_ptr<const outer_memory> memory;
  credit share = 0;

  credit credits() const { return share; }
};

struct gather : roll_call<agent_actor> {};

/// Brings each agent's part of the best candidate. After lost messages or a cut, not every agent
/// has heard of that.
struct finish {
  route<agent_actor> along{};
  bool is_snapshot = false; ///< The agents go on afterwards.
  std::shared_ptr<const outer_candidate> best{};
  std::vector<agent_result> results{};

  void merge(finish& part) { append(results, part.results); }
};

} // namespace cohort::core::published

CAF_BEGIN_TYPE_ID_BLOCK(cohort_published, 47'300)
COHORT_MESSAGE(cohort_published, cohort::core::published, gather)
COHORT_MESSAGE(cohort_published, cohort::core::published, finish)
COHORT_MESSAGE(cohort_published, cohort::core::published, outer_gossip)
COHORT_MESSAGE(cohort_published, cohort::core::published, outer_idle)
COHORT_LOCAL_MESSAGE(cohort_published, cohort::core::published, time_to_decide)
COHORT_END_MESSAGES(cohort_published)
