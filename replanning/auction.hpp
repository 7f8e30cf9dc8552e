#pragma once

// The agents decide who steps in by a Dutch auction. Each keeps its bids to itself, and the auction
// goes from agent to agent in laps. An agent joins if its best bid that is still needed reaches the
// threshold, and else adds it to two sums. The next lap's threshold is sum(bid^2) / sum(bid): the
// mean of the bids that are left, each weighted by itself. So large bids go first, without a
// ranking.

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

namespace cohort::core {

/// How much a unit's best response would take off one of the needs.
struct bid {
  double gain = 0;
  std::size_t target = 0;
};

struct auction {
  std::vector<double> needs{}; ///< What is left to cover, of each product and each connection.
  std::size_t vacancies = 0;   ///< So many more join, even if their bids are not needed.
  double threshold = HUGE_VAL;
  double summed_bids = 0;
  double squared_bids = 0;
  std::vector<std::size_t> joined{};

  /// In the first lap nobody joins, so the order of the agents does not matter.
  bool is_first_lap() const { return threshold == HUGE_VAL; }
  bool is_covered() const { return needs.empty() || std::ranges::max(needs) <= 0; }

  /// The turn of an agent that has not joined yet. Says whether it does now.
  bool decide(std::size_t unit_index, std::span<const bid> own);

  /// Lowers the threshold, or says that the auction is over.
  bool begin_next_lap();
};

} // namespace cohort::core
