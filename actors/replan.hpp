#pragma once

// In a re-plan, agents review their units' placements, and decide who steps in.

#include "actors/runtime/run.hpp"
#include "actors/tree/messages.hpp"
#include "replanning/repair.hpp"

namespace cohort::core {

struct consultation;
using resumed_agent_actor = caf::typed_actor<answers<consultation, consultation>, hears<warm_up>>;
using resumed_tree = tree<resumed_agent_actor, consultation>;

/// Collects the agents' reviews, or is one lap of their auction.
struct consultation {
  route<resumed_agent_actor> along{};
  std::size_t visited = 0;
  fleet_answer said{};

  bool is_serial() const { return !said.bidding.is_first_lap(); }
  void merge(consultation& part) {
    append(said.reviews, part.said.reviews);
    said.bidding.summed_bids += part.said.bidding.summed_bids;
    said.bidding.squared_bids += part.said.bidding.squared_bids;
  }
};

/// The top cell over an agent for each of the part's units, which are those of `fleet`.
resumed_tree::cell spawn_resumed_cells(caf::actor_system& system, const shared_run& shared,
                                       const std::shared_ptr<const problem>& fleet,
                                       resumed_part part);

/// Sends a consultation round the cells until its auction is over, and ends with the answer.
resumed_tree::cell spawn_auctioneer(caf::actor_system& system, const shared_run& shared,
                                    resumed_tree::cell cells);

/// The agents of a re-plan that live in this process. The problem must outlive it.
class local_fleet final : public resumed_fleet {
public:
  local_fleet(const problem& whole, std::stop_token stop) : whole_(whole), stop_(std::move(stop)) {}

  fleet_answer consult(resumed_part part, const auction& bidding, const options& how) override;
  plan negotiate(resumed_part part, const problem_terms& terms, const options& how) override;

private:
  const problem& whole_;
  std::stop_token stop_;
};

} // namespace cohort::core

CAF_BEGIN_TYPE_ID_BLOCK(cohort_replanning, 47'600)
COHORT_MESSAGE(cohort_replanning, cohort::core, consultation)
COHORT_END_MESSAGES(cohort_replanning)
