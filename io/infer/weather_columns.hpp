#pragma once

#include <cstddef>
#include <vector>

#include "io/table/measure.hpp"
#include "io/table/table.hpp"

// Which of a weather table's columns are needed, and in what units they are. Whatever is in doubt
// throws input_error.

namespace cohort::core {

std::size_t air_temperature_column(const table& in);

/// Global radiation, or direct and diffuse, or none.
std::vector<std::size_t> radiation_columns(const table& in);

// The measures that the header or the unit row state. Their text is empty where they state none,
// and they are then °C and W/m².

measure temperature_measure_of(const table& in, std::size_t column);

/// A power or an energy for each area.
measure radiation_measure_of(const table& in, std::size_t column);

} // namespace cohort::core
