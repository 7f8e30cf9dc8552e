#pragma once

#include "replanning/draft.hpp"
#include "search/progress_log.hpp"
#include "search/stop_signal.hpp"

namespace cohort::core {

/// The agents of a re-plan, wherever they live. No part is empty.
class resumed_fleet {
public:
  virtual ~resumed_fleet() = default;

  /// With an appeal, the part's agents hold this auction to its end. Else they review their
  /// placements.
  virtual fleet_answer consult(resumed_part part, const auction& bidding, const options& how) = 0;

  /// They negotiate the remainder on these terms.
  virtual plan negotiate(resumed_part part, const problem_terms& terms, const options& how) = 0;
};

/// Re-plans with few units. Those that have to change, or have new rules, negotiate first. While
/// something is missing, others step in by their bids, and in the end all may. Then those that the
/// news reaches look for a better plan. At new prices all negotiate at once. After the time limit
/// or a request to stop, it is the best plan so far, and the next re-plan takes up the rest.
plan repair(draft held, resumed_fleet& fleet, const options& how, const std::stop_token& stop,
            const progress_listener& listener);

} // namespace cohort::core
