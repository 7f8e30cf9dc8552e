#pragma once

#include <optional>

#include "search/driver/rounds.hpp"
#include "search/prices/relief.hpp"

// The dispatch plans for money and within the connections: it keeps the limits first, then follows
// the products, and then lowers the total cost. docs/prices.md explains the method.

namespace cohort::core {

/// The planner's side. It sees only sums, and neither a clock nor a thread.
class dispatch_search {
public:
  dispatch_search(round_exchange& agents, const search_terms& terms, fleet_outline fleet);

  /// Rates the natural schedules. Before a search for coalitions, which knows no connection, it
  /// also finds a plan that keeps the limits. If it `resumes` an earlier dispatch, that one's best
  /// plan is the first incumbent.
  routine open(bool resumes);

  /// Goes on from the agents' assignments.
  routine improve();

  /// Leaves the agents with the best plan, wherever a routine was abandoned, and sets the outcome.
  routine hand_back();

  /// Only once it has been opened.
  const dual_ascent& solver() const { return solver_.value(); }
  const dispatch_outcome& outcome() const { return outcome_; }

private:
  routine keep_limits();
  routine optimise(dual_ascent& solver);
  routine probe(dual_ascent& solver) const;
  routine test_relaxation();
  routine relieve();
  routine salvage();
  bool needs_relief() const;
  bool has_lacked() const;

  const search_terms& terms_;
  fleet_outline fleet_;
  price_port port_;
  penalties weights_; ///< With the products.
  dispatch_outcome outcome_;
  bool is_concluded_ = false;     ///< Until then, a bound without money is at prices that are none.
  bool is_plainly_short_ = false; ///< No patterns keep the limits with every target met.
  std::optional<dual_ascent> solver_;
  std::optional<relief> relief_; ///< There is at most one.
};

} // namespace cohort::core
