#pragma once

#include "settlement/division.hpp"
#include "settlement/settled_fleet.hpp"

namespace cohort::core {

/// The last resort at a time limit, as it asks no agent: shares in proportion to what the plan has
/// each member supply in the product's direction. Nothing is then known of their flexibility, so a
/// share's error is as large as the share, and no less than an equal one.
division divide_as_planned(const product& wanted, const planned_coalition& members);

} // namespace cohort::core
