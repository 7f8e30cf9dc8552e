#pragma once

// Negotiating, re-planning and settling with agents in several processes.

#include "actors/remote/fleet_link.hpp"
#include "actors/snapshot_channel.hpp"
#include "replanning/repair.hpp"
#include "settlement/division.hpp"

namespace cohort::core {

struct joint_plan {
  std::shared_ptr<const scenario> whole;
  plan result;
};

/// Throws input_error for options that do not work across processes.
void require_distributable(const problem& task, const options& how);

/// When a node is lost, the others negotiate anew, with all of their time. Throws
/// std::runtime_error if no unit is left.
joint_plan negotiate(fleet_link& link, const options& how, const std::stop_token& stop,
                     const progress_listener& listener,
                     const std::shared_ptr<snapshot_channel>& snapshots);

/// The agents of a re-plan. The link must have fetched its names, and outlive this, as must its
/// whole problem. A node that is lost throws std::runtime_error.
class linked_fleet final : public resumed_fleet {
public:
  linked_fleet(fleet_link& link, const problem& whole, std::stop_token stop)
      : link_(link), whole_(whole), stop_(std::move(stop)) {}

  fleet_answer consult(resumed_part part, const auction& bidding, const options& how) override;
  plan negotiate(resumed_part part, const problem_terms& terms, const options& how) override;

  /// The agents' reviews of a whole plan or re-plan, in their units' order.
  std::vector<unit_review> review(const plan& result);

private:
  fleet_link& link_;
  const problem& whole_;
  std::stop_token stop_;
};

/// Throws std::runtime_error if a node is lost, as its units' shares would go to the others.
shared_out share_surplus(fleet_link& link, const problem& task, const plan& result,
                         const options& how, const sharing_terms& terms,
                         const std::stop_token& stop, const progress_listener& listener);

} // namespace cohort::core
