#pragma once

#include "models/heat/rules.hpp"

namespace cohort::core::heat {

/// A proven upper bound on what a unit earns at these multipliers, one for each interval up to the
/// last that counts. Unlike `store_relaxation` it keeps the minimum times and the minimum load.
///
/// It holds a concave function of the store's level for each mode, and blends paths only where they
/// meet in one mode. It ignores ramps, and all that comes after the multipliers.
double most_earned_by_modes(const rules& unit, std::span<const double> multipliers);

} // namespace cohort::core::heat
