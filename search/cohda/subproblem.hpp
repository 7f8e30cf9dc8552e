#pragma once

#include "search/cohda/inner.hpp"

namespace cohort::core {

/// What a probe solves: one product, by a few agents, while the rest of the coalition holds still.
struct subproblem {
  /// Its target is the gap that is left while the warm members run their present schedules.
  inner_task goal;
  std::vector<std::size_t> indices; ///< Of its members, among the agents that the caller knows.
  std::size_t warm_from = 0; ///< Members from this one on start from their present schedules.
  std::vector<shared_schedule> openings{}; ///< What the first members start from.
};

struct subproblem_result {
  std::vector<shared_schedule> choices; ///< One for each member.
  double deviation = 0;
  double weighted_cost = 0;   ///< Summed over the group.
  std::vector<double> gap_kw; ///< What it leaves of the product.
};

} // namespace cohort::core
