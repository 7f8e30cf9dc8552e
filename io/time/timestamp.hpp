#pragma once

#include <cctz/civil_time.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cohort::core {

inline constexpr int seconds_an_hour = 3'600;
inline constexpr int seconds_a_day = 86'400;

/// What a text says of a time: a day, a clock time, or both.
struct timestamp {
  std::optional<cctz::civil_day> day;
  std::optional<int> clock_seconds; ///< Up to 24:00.
  std::optional<int> utc_offset_seconds;

  /// Without a day, on the first of 1970.
  cctz::civil_second civil() const {
    return cctz::civil_second(day.value_or(cctz::civil_day())) + clock_seconds.value_or(0);
  }
};

/// How to read 01/02/2027. Dates with dots, a month's name or the year first need no telling.
enum class date_order { day_first, month_first };

/// Such as "2027-01-15T06:00+01:00", "15.01.2027 06:00 (CET)", "Jan 15, 2027 6:00 AM" or "06:00".
std::optional<timestamp> parse_timestamp(std::string_view text, date_order order);

/// What it gives in each order that it can be read in.
std::vector<timestamp> parse_in_both_orders(std::string_view text);

/// The same as `parse_timestamp`, but nothing for 01/02/2027, where no other date tells the order.
std::optional<timestamp> parse_unambiguous(std::string_view text);

/// A number in a column of times: 2027011506, Unix time in seconds down to nanoseconds, or a
/// spreadsheet's count of days.
std::optional<timestamp> parse_numeric_timestamp(std::string_view text);

/// The seconds in "+01:00", "UTC", "GMT+5.5" or "CEST".
std::optional<int> parse_utc_offset(std::string_view text);

/// The two sides of "06:00 - 06:15" or of ISO 8601's "start/end". The second is empty where the
/// text is no range.
std::pair<std::string_view, std::string_view> split_time_range(std::string_view text);

/// "2027-01-15T06:00:00"
std::string iso_text(cctz::civil_second time);

/// Whether the text is a time or a range of times, in one date order or the other.
bool spells_time(std::string_view text);

} // namespace cohort::core
