#pragma once

#include <cohort/extend.hpp>

namespace cohort::core {

/// The end of a schedule's first intervals.
struct stepped_path {
  step_model::state now;
  double spent_eur = 0;
  double power_kw = 0;
  double ahead_kw = 0;    ///< Its summed power less that of the present schedule.
  std::size_t before = 0; ///< Its place among the paths of the interval before.
};

/// Keeps the first path, those with the extremes of each number of the state, and up to two in each
/// cell of a grid over the states. The grid is as fine as leaves at most `most_cells` in use.
///
/// One of the two is the cheapest. But a fuller store costs more and is worth more, so the other is
/// the cheapest after taking off the slope of the costs, which the neighbouring cells tell.
void keep_representatives(std::vector<stepped_path>& paths, std::size_t most_cells);

} // namespace cohort::core
