#pragma once

// Negotiating and settling with agents in several processes.

#include "actors/remote/fleet_link.hpp"
#include "actors/runtime/progress_log.hpp"
#include "actors/snapshot_channel.hpp"
#include "settlement/division.hpp"

namespace cohort::core {

struct joint_plan {
  std::shared_ptr<const scenario> whole;
  plan result;
};

/// A process, and its units in one negotiation.
struct engaged_peer {
  std::string address;
  host_actor host;
  unit_range units;
  std::optional<resumed_part> resumed{};
};

/// Throws input_error for options that do not work across processes.
void require_distributable(const problem& task, const options& how);

/// When a node is lost, the others negotiate anew, with all of their time. Throws
/// std::runtime_error if no unit is left.
joint_plan negotiate(fleet_link& link, const options& how, const std::stop_token& stop,
                     const progress_listener& listener,
                     const std::shared_ptr<snapshot_channel>& snapshots);

/// For some units of a re-plan. Throws std::runtime_error if a node is lost.
plan negotiate_among(fleet_link& link, std::vector<engaged_peer> peers,
                     std::shared_ptr<const problem> part, const options& how,
                     const std::stop_token& stop);

/// Throws std::runtime_error if a node is lost, as its units' shares would go to the others.
shared_out share_surplus(fleet_link& link, const problem& task, const plan& result,
                         const options& how, const sharing_terms& terms,
                         const std::stop_token& stop, const progress_listener& listener);

} // namespace cohort::core
