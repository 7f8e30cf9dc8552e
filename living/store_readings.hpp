#pragma once

// States that were measured within a horizon, as `cohort replan --state` takes them.

#include "config/scenario.hpp"
#include "io/table/table.hpp"

namespace cohort::core {

/// Adds a table's states at the start of an interval, and returns their units. A row whose cells
/// are empty says nothing. Throws input_error.
std::vector<std::size_t> read_states(const table& rows, const scenario& loaded,
                                     std::size_t interval, store_readings& into);

/// The scenario whose stores go on from those readings that fit it, which it has in its origin.
std::shared_ptr<const scenario> with_readings(std::shared_ptr<const scenario> loaded,
                                              const store_readings& measured);

} // namespace cohort::core
