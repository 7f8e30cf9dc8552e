#pragma once

#include "io/timeline.hpp"

#include <optional>

namespace cohort::core {

bool is_open_meteo(const table& in);

/// The rows' times, where the table has any. They are in the horizon's zone unless the file says
/// otherwise. Throws input_error for a time that is unreadable or ambiguous.
std::optional<timeline> read_timeline(const table& from, const horizon& over);

} // namespace cohort::core
