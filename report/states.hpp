#pragma once

#include "problem/plan.hpp"

namespace cohort::core {

/// Whether a unit has a store that can hold something. Of a node's unit the planner knows none.
bool has_store(const unit& who);

/// What a plan does to a unit's store, if it has one and has not dropped out. A level is NaN before
/// the unit has joined the fleet, and after it has failed.
std::optional<store_levels> levels_of(const problem& task, const plan& result, std::size_t unit);

/// The share of that store which is full after each interval, from 0 to 1. For a car with only
/// `energy_kwh` it is the share of that which it has drawn. It is NaN where the level is, and
/// while a car is away. The list is empty for a unit without levels.
std::vector<double> shares_of(const problem& task, const plan& result, std::size_t unit);

} // namespace cohort::core
