#pragma once

#include "io/time/calendar.hpp"

#include <optional>

namespace cohort::core {

inline constexpr int minutes_a_day = 24 * 60;

inline int minute_of_day(cctz::civil_second local) {
  return local.hour() * 60 + local.minute();
}

/// The minutes after midnight of "06:00" or "24:00". Nothing for a time with a day or an offset.
std::optional<int> clock_minute_in(std::string_view time);

/// A part of every local day. One that does not end after its start runs over midnight.
struct daily_window {
  int from_minute = 0;
  int to_minute = minutes_a_day;

  bool holds(int minute) const {
    return from_minute < to_minute ? minute >= from_minute && minute < to_minute
                                   : minute >= from_minute || minute < to_minute;
  }

  /// "06:00 to 22:00"
  std::string text() const;

  /// Ascending, and maybe empty. Throws input_error if it starts or ends within an interval.
  std::vector<std::size_t> intervals_in(const horizon& over, const place& at) const;
};

/// An EPEX block, such as peakload. Throws input_error.
daily_window block_named(std::string_view name, const place& at);

} // namespace cohort::core
