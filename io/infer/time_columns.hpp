#pragma once

#include "io/series/timeline.hpp"
#include "io/time/timestamp.hpp"

#include <optional>

namespace cohort::core {

using column_index = std::optional<std::size_t>;

/// The columns that tell a row's time, each the first of its kind. One such as "published" gives
/// way to any other.
struct time_columns {
  column_index date; ///< With or without a clock time.
  column_index clock;
  column_index end;
  column_index year, month, day, hour, minute;
  column_index zone;
  bool only_ends = false;
};

time_columns find_time_columns(const table& in);

/// The columns that hold no dates, clock times or parts of them.
std::vector<std::size_t> value_columns(const table& in);

/// A column's first cell, or one soon after where that is no time and this one is.
std::string_view sample_time(const table& in, std::size_t column);

/// The time in a cell of a column of times, which may also be a number, or a date with an hour's
/// number.
std::optional<timestamp> parse_time_cell(std::string_view text, date_order order);

/// For its clock time, or for whether it has a day. It is empty for what is no time.
timestamp stamp_in_either_order(std::string_view text);

/// The 13 of "2027-01-15 13".
std::optional<int> hour_after_date(std::string_view text);

/// A cell's time, and a zone's name after it as in "06:00 (CET/CEST)" or "06:00 Europe/Berlin".
std::pair<std::string_view, std::string_view> split_zone_name(std::string_view text);

/// These throw input_error for a cell that is out of range.
int whole_number(const table& in, std::size_t row, std::size_t column, int least, int most);
cctz::civil_day day_from_parts(const table& in, std::size_t row, const time_columns& at, int year);

/// A typical year from columns of month, day and hour, with hours from 0 to 23 or from 1 to 24.
timeline read_typical_year(const table& from, const cctz::time_zone& zone, int rows_an_hour = 1);

} // namespace cohort::core
