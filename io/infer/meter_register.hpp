#pragma once

// Running registers: columns that hold a meter's count so far, not each row's own energy.

#include "io/series/timeline.hpp"
#include "io/table/column_values.hpp"

namespace cohort::core {

/// Whether a column climbs as a register does. It takes more to show that where no energy is
/// stated. `label` is the part of the header that is no name.
bool looks_like_register(const table& in, std::size_t column, std::string_view label,
                         bool states_energy);

/// The kWh between the readings in two rows. Throws input_error where the register runs backwards.
double counted_kwh(const table& in, std::size_t column, column_values& readings,
                   std::size_t earlier_row, std::size_t later_row, double hours);

/// The rows that hold the readings at the start and at the end of one of `times.rows`.
/// Throws input_error where one is absent.
std::pair<std::size_t, std::size_t> readings_around(const table& in, const timeline& times,
                                                    const timed_row& timed, bool read_at_ends);

} // namespace cohort::core
