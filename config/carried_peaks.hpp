#pragma once

// A peak charge in a horizon that moves on is paid once for each local month or year.

#include "config/rolling.hpp"
#include "problem/grid.hpp"

namespace cohort::core {

/// Raises each charge's floor to its peak so far. The periods of a later month or year become a
/// charge of their own, after those that were stated.
void take_up_peaks(const carried_states& states, const horizon& over, std::span<connection> grid);

/// What such a connection's charges have seen after these first intervals of its flow.
std::vector<carried_peak> peaks_after(const connection& point, std::vector<carried_peak> before,
                                      const horizon& over, std::span<const double> flow_kw);

} // namespace cohort::core
