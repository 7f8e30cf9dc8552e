#pragma once

#include <cstddef>
#include <vector>

namespace cohort::core {

/// The time and the weather that all units share. Each list has a number for each interval.
struct environment {
  double step_hours = 0.25;
  std::vector<double> clock_hours;    ///< The local time of day at the interval's start, 0 to 24.
  std::vector<double> temperature_c;  ///< Outdoors.
  std::vector<double> radiation_w_m2; ///< Global horizontal; empty where the weather has none.

  std::size_t intervals() const { return clock_hours.size(); }
};

} // namespace cohort::core
