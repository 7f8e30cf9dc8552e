#pragma once

#include "config/field.hpp"
#include "io/time/calendar.hpp"

namespace cohort::core {

/// A scenario's `horizon`.
horizon read_horizon(const field& given);

/// 28, or 28.0 as a data frame writes it. Not 6.00 or 0600: whoever writes those means the clock.
std::optional<long> bare_number_in(std::string_view text);

/// A clock time or an interval's index, as an index from 0 to the number of intervals.
std::size_t read_start_time(const field& given, const horizon& over);

/// The same, but a clock time means the first one after interval `from` starts.
std::size_t read_end_time(const field& given, const horizon& over, std::size_t from);

/// These two read the same, but the time may lie between intervals, or outside the horizon.
instant read_start_instant(const field& given, const horizon& over);
instant read_end_instant(const field& given, const horizon& over, instant from);

} // namespace cohort::core
