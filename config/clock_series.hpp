#pragma once

#include "config/field.hpp"
#include "io/time/calendar.hpp"

namespace cohort::core {

/// Whether a series is a mapping of clock times to numbers, as {"06:00": 340, "22:00": 220}.
bool is_by_the_clock(const field& given);

/// Such a series in each interval. A number holds until the next time, on every local day.
std::vector<double> read_by_the_clock(const field& given, bounds allowed, const horizon& over);

} // namespace cohort::core
