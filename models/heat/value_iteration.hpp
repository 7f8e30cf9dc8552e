#pragma once

#include "models/aim.hpp"
#include "models/heat/corridor.hpp"

namespace cohort::core::heat {

/// Dynamic programming backwards over a grid of the store's levels, and then a walk that follows
/// its values. It weighs what each kWh in the store is worth later, which is what counts under a
/// penalty that is nearly linear, as at prices. The values ignore ramps, but the walk keeps them.
///
/// Returns the loads, or none at a dead end.
/// The goal is an `aim` or a `load_tariff`.
template <class Goal>
schedule follow_values(const corridor& way, const Goal& goal);

} // namespace cohort::core::heat
