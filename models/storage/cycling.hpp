#pragma once

#include "models/storage/rules.hpp"
#include "models/tariff.hpp"

namespace cohort::core {

/// A cheap schedule at a tariff, by dynamic programming over a grid of the store's levels.
///
/// Where a store with losses is paid for charging, it has to choose when to make room, which is not
/// convex. This makes that choice, and those of a store that switches. It leaves the exact powers
/// to a price round.
schedule cycle_at(const storage_rules& unit, const tariff& rates, double cost_per_kw);

} // namespace cohort::core
