#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "io/quantity.hpp"
#include "io/table.hpp"

// Which of a weather table's columns are needed, and in what units they are. Whatever is in doubt
// throws input_error.

namespace cohort::core {

std::size_t air_temperature_column(const table& in);

/// Global radiation, or direct and diffuse, or none.
std::vector<std::size_t> radiation_columns(const table& in);

/// Degrees Celsius are a number times the factor, plus the offset.
struct temperature_scale {
  double factor = 1;
  double offset_c = 0;
};
temperature_scale temperature_scale_of(const table& in, std::size_t column);

/// To W/m², from a power or an energy for each area.
conversion radiation_conversion_of(const table& in, std::size_t column);

} // namespace cohort::core
