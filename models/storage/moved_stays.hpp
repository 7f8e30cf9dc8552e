#pragma once

// A car in a horizon that has moved on. It comes back for each of its stays. One that the horizon
// cuts asks for the share of what the car lacks that its time within the horizon has.

#include "models/unit_type.hpp"

namespace cohort::core {

/// For a car with a store. Sets its `soc` and `final_soc`, whose default is `usual_final_soc`.
/// There is at least one stay, which may be empty.
std::vector<stay> stays_with_store(settings& given, double capacity_kwh, double usual_final_soc,
                                   std::size_t intervals);

/// A car with `energy_kwh` counts what it draws in all of these stays as one store.
struct moved_sessions {
  std::vector<stay> stays; ///< At least one, which may be empty.
  double drawn_kwh = 0;    ///< In the first, before the horizon.
};

moved_sessions stays_of_sessions(const settings& given, double energy_kwh, std::size_t intervals);

} // namespace cohort::core
