#pragma once

#include "models/aim.hpp"
#include "models/unit_model.hpp"

#include <limits>

namespace cohort::core {

/// A feasible schedule of a unit whose load fills a store, and the limits within which it may move.
struct store_track {
  struct interval {
    double load_kw = 0;
    double least_kw = 0;
    double most_kw = 0;
    double kwh_per_kw = 0; ///< What a positive load adds to the store.
    double energy_kwh = 0; ///< At the interval's end.
    double floor_kwh = 0;  ///< The least that the store may hold then.
  };

  std::vector<interval> intervals;
  double capacity_kwh = 0;
  double drain_kwh_per_kw = 0; ///< What a negative load takes from the store.
  double keep = 1;             ///< The share of the store that outlasts an interval.
  double ramp_kw = std::numeric_limits<double>::infinity(); ///< Between two positive loads.
  double initial_kw = 0;
};

/// Lowers the aim's penalty by moving load in one interval, or between two, as far as band, ramps
/// and store allow. Returns the loads.
schedule descend(store_track track, const aim& goal, effort level);

} // namespace cohort::core
