#include "io/time_columns.hpp"

#include "io/text.hpp"
#include "io/timestamp.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace cohort::core {
namespace {

using column_index = std::optional<std::size_t>;

/// The columns that tell a row's time, each the first of its kind.
struct time_columns {
  column_index date; ///< With or without a clock time.
  column_index clock;
  column_index end;
  column_index year, month, day, hour;
  bool only_ends = false;
};

/// The part that a column can play in telling the time, if any.
column_index time_columns::*role_of(const table& in, std::size_t column) {
  const auto words = words_of(in.header(column));
  const auto says = [&](std::initializer_list<std::string_view> choices) {
    return std::ranges::any_of(words, [&](const auto& word) { return is_one_of(word, choices); });
  };
  const auto cell = in.text(0, column);
  const bool is_named =
      says({"time", "date", "datetime", "timestamp", "datum", "zeit", "zeitstempel", "unix"});
  // A date that cannot be read must be refused: without it, another day's rows might fit.
  const bool is_unreadable = !spells_number(cell) &&
                             cell.find_first_of(":./-") != std::string_view::npos &&
                             std::ranges::any_of(cell, is_digit);
  if (spells_time(cell) || (is_named && (is_unreadable || parse_numeric_timestamp(cell)))) {
    if (says({"end", "ende", "bis", "to", "until"}) && split_time_range(cell).second.empty())
      return &time_columns::end;
    const auto stamp = parse_timestamp(split_time_range(cell).first, date_order::day_first);
    return stamp && !stamp->day ? &time_columns::clock : &time_columns::date;
  }
  const auto name = folded(in.header(column).substr(0, in.header(column).find('(')));
  if (is_one_of(name, {"year", "jahr", "yyyy"}))
    return &time_columns::year;
  if (is_one_of(name, {"month", "monat", "mm"}))
    return &time_columns::month;
  if (is_one_of(name, {"day", "tag", "dd"}))
    return &time_columns::day;
  return is_one_of(name, {"hour", "stunde", "hh", "hour ending"}) ? &time_columns::hour : nullptr;
}

std::optional<timestamp> parse_cell(std::string_view text, date_order order) {
  const auto stamp = parse_timestamp(text, order);
  return stamp ? stamp : parse_numeric_timestamp(text);
}

time_columns find_time_columns(const table& in) {
  time_columns found;
  for (std::size_t column = 0; column < in.columns(); ++column)
    if (const auto role = role_of(in, column); role != nullptr && !(found.*role))
      found.*role = column;
  const auto first_stamp = [&](column_index column) {
    return parse_cell(column ? in.text(0, *column) : "", date_order::day_first)
        .value_or(timestamp());
  };
  const auto clock_in_date = first_stamp(found.date).clock_seconds;
  if (clock_in_date > 0)
    found.clock = found.hour = std::nullopt;
  const auto end = first_stamp(found.end);
  const bool end_is_clock = end.clock_seconds && !end.day;
  found.only_ends =
      found.end && !found.clock && !found.hour && (!found.date || (end_is_clock && !clock_in_date));
  if (found.only_ends)
    (end_is_clock ? found.clock : found.date) = std::exchange(found.end, std::nullopt);
  return found;
}

int whole_number(const table& in, std::size_t row, std::size_t column, int least, int most) {
  const auto value = in.number(row, column);
  if (value < least || value > most || value != std::floor(value))
    throw input_error(in.place_of(row),
                      fmt::format("{} is {}, but must be a whole number from {} to {}",
                                  in.describe(column), value, least, most));
  return static_cast<int>(value);
}

cctz::civil_day day_from_parts(const table& in, std::size_t row, const time_columns& at, int year) {
  const auto month = whole_number(in, row, *at.month, 1, 12);
  const auto days = (cctz::civil_day(year, month + 1) - 1).day();
  return cctz::civil_day(year, month, whole_number(in, row, *at.day, 1, days));
}

/// 1 where the hours count from 1 to 24, so that hour 1 starts at midnight; else 0.
int first_hour(const table& in, std::size_t column) {
  bool has_24 = false;
  for (std::size_t row = 0; row < in.rows(); ++row) {
    const auto hour = whole_number(in, row, column, 0, 24);
    if (hour == 0)
      return 0;
    has_24 = has_24 || hour == 24;
  }
  if (!has_24)
    throw input_error(in.place_of_header(),
                      in.describe(column) + " has neither 0 nor 24, so its hours may count from "
                                            "either 0 or 1; write clock times instead");
  return 1;
}

/// Throws at the first row that this order of day and month cannot read.
std::vector<stamped_row> stamps_of(const table& in, const time_columns& at, date_order order) {
  const auto sequence = in.find_column("sequence");
  const auto hours_from = at.hour && !at.clock ? first_hour(in, *at.hour) : 0;
  std::vector<stamped_row> rows;
  for (std::size_t row = 0; row < in.rows(); ++row) {
    // ENTSO-E lists a zone's second auction between the rows of the coupled one.
    if (sequence && in.text(row, *sequence).ends_with("Sequence 2"))
      continue;
    timestamp stamp;
    auto end_text = at.end ? in.text(row, *at.end) : "";
    for (const auto column : {at.date, at.clock}) {
      if (!column)
        continue;
      const auto [start_text, range_end] = split_time_range(in.text(row, *column));
      const auto part = parse_cell(start_text, order);
      if (!part || (column == at.date) != part->day.has_value())
        throw input_error(in.place_of(row),
                          fmt::format("{}: {} is not a time like 2027-01-15 06:00",
                                      in.describe(*column), in_quotes(in.text(row, *column))));
      stamp = {stamp.day ? stamp.day : part->day, part->clock_seconds,
               part->utc_offset_seconds ? part->utc_offset_seconds : stamp.utc_offset_seconds};
      end_text = range_end.empty() ? end_text : range_end;
    }
    if (!at.date && at.year && at.month && at.day)
      stamp.day = day_from_parts(in, row, at, whole_number(in, row, *at.year, 1850, 2200));
    if (at.hour && !stamp.clock_seconds)
      stamp.clock_seconds = (whole_number(in, row, *at.hour, 0, 24) - hours_from) * seconds_an_hour;
    auto end = parse_cell(end_text, order).value_or(stamp);
    end.day = end.day ? end.day : stamp.day;
    rows.push_back({row, stamp, std::max<std::int64_t>(0, end.civil() - stamp.civil())});
  }
  return rows;
}

/// Of two orders that both read every date, the right one keeps the days closer together.
std::vector<stamped_row> stamps_of(const table& in, const time_columns& at) {
  const auto first_date = at.date ? split_time_range(in.text(0, *at.date)).first : "";
  const bool may_be_american =
      first_date.find_first_of("/-") <= 2 &&
      !folded(in.header(*at.date)).starts_with("mtu"); // ENTSO-E's never are.
  if (!may_be_american)
    return stamps_of(in, at, date_order::day_first);
  std::vector<std::vector<stamped_row>> readings;
  std::optional<input_error> furthest;
  for (const auto order : {date_order::day_first, date_order::month_first}) {
    try {
      readings.push_back(stamps_of(in, at, order));
    } catch (const input_error& error) {
      if (!furthest || error.where.line > furthest->where.line)
        furthest = error;
    }
  }
  if (readings.empty())
    throw input_error(furthest->where, furthest->cause);
  const auto days_spanned = [](const std::vector<stamped_row>& rows) {
    return rows.empty() ? 0 : std::abs(*rows.back().stamp.day - *rows.front().stamp.day);
  };
  const auto day_of = [](const stamped_row& each) { return each.stamp.day; };
  if (days_spanned(readings.front()) == days_spanned(readings.back()) &&
      !std::ranges::equal(readings.front(), readings.back(), {}, day_of, day_of))
    throw input_error(in.place_of(0), fmt::format("{} may have the day or the month first; write "
                                                  "dates like 2027-01-15",
                                                  in_quotes(first_date)));
  return *std::ranges::min_element(readings, {}, days_spanned);
}

} // namespace

std::vector<std::size_t> value_columns(const table& in) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < in.columns(); ++column)
    if (role_of(in, column) == nullptr)
      columns.push_back(column);
  return columns;
}

stamped_rows read_stamps(const table& in) {
  const auto at = find_time_columns(in);
  if (!at.date && !at.clock && !(at.year && at.month && at.day))
    return {};
  stamped_rows result{stamps_of(in, at), at.clock.value_or(at.date.value_or(at.hour.value_or(0))),
                      at.only_ends};
  if (result.rows.empty())
    throw input_error(in.place_of(0), "every row belongs to the second auction");
  const auto has_clock = [&](int seconds) {
    return std::ranges::any_of(
        result.rows, [&](const auto& each) { return each.stamp.clock_seconds == seconds; });
  };
  result.mark_ends = result.mark_ends || (has_clock(seconds_a_day) && !has_clock(0));
  return result;
}

std::optional<std::size_t> hour_of_typical_year(const table& in) {
  const auto at = find_time_columns(in);
  return !at.date && !at.year && at.month && at.day ? at.hour : std::nullopt;
}

timeline read_typical_year(const table& from, const cctz::time_zone& zone, int rows_an_hour) {
  constexpr int leap_year = 2000;
  const auto at = find_time_columns(from);
  if (!at.month || !at.day || !at.hour)
    throw input_error(from.place_of(0), "a typical year needs columns of month, day and hour");
  const auto hours_from = first_hour(from, *at.hour);
  const std::int64_t seconds = seconds_an_hour / rows_an_hour;
  timeline year{{}, recurrence::yearly, zone};
  for (std::size_t row = 0; row < from.rows(); ++row) {
    const auto day = day_from_parts(from, row, at, leap_year);
    const std::int64_t hour = whole_number(from, row, *at.hour, 0, 24) - hours_from;
    const auto within_hour = static_cast<std::int64_t>(row % rows_an_hour) * seconds;
    year.rows.push_back(
        {row, start_in_year(day.month(), day.day()) + hour * seconds_an_hour + within_hour,
         seconds});
  }
  put_in_order(year.rows, false, seconds);
  return year;
}

} // namespace cohort::core
