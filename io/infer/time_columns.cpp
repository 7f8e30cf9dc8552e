#include "io/infer/time_columns.hpp"

#include "io/infer/header_words.hpp"
#include "io/infer/heading.hpp"
#include "io/lists.hpp"
#include "io/text.hpp"

#include <cmath>
#include <set>
#include <utility>

namespace cohort::core {
namespace {

bool names_an_end(std::string_view header) {
  return has_word(header, {"end",         "ende",          "ending",       "ends",
                           "ended",       "bis",           "to",           "until",
                           "till",        "stop",          "endtime",      "enddate",
                           "endzeit",     "enddatum",      "endzeitpunkt", "periodend",
                           "intervalend", "intervallende", "periodenende", "fin",
                           "finish",      "einde",         "eindtijd",     "slut",
                           "sluttid",     "hasta",         "fine",         "he"}) &&
         !has_word(header, {"start", "from", "von", "begin", "beginning"});
}

bool names_a_time(std::string_view header) {
  const auto is_vague = [](const header_word& word) { // Only without other words.
    return is_one_of(word.lower, {"t", "dt", "start", "end", "from", "to", "von", "bis", "beginn",
                                  "ende", "period", "interval", "ending", "day", "tag", "hour"});
  };
  const auto all = split_header(header);
  return has_word(header, {"time", "date", "datetime", "timestamp", "datum", "zeit", "zeitstempel",
                           "zeitpunkt", "unix", "unixtime", "epoch", "ts", "utc", "endzeit"}) ||
         (!all.empty() && std::ranges::all_of(all, is_vague));
}

/// When a row was written, which need not be when it holds.
bool names_a_record_time(std::string_view header) {
  return has_word(header,
                  {"published", "publication", "publish", "created", "creation", "received",
                   "updated", "modified", "issued", "issue", "exported", "fetched", "retrieved",
                   "forecast", "run", "reference", "erstellt", "veröffentlicht", "empfangen"});
}

/// Unix times or compact dates at even steps are times, whatever their header.
bool steps_as_times(const table& in, std::size_t column) {
  if (in.columns() < 2 || in.rows() < 3)
    return false;
  std::vector<cctz::civil_second> times;
  for (std::size_t row = 0; row < 3; ++row) {
    const auto cell = in.text(row, column);
    const bool is_long = std::min(cell.size(), cell.find_first_of(".,")) >= 8;
    const auto stamp = is_long ? parse_numeric_timestamp(cell) : std::nullopt;
    if (!stamp)
      return false;
    times.push_back(stamp->civil());
  }
  const auto step = std::abs(times[1] - times[0]);
  return step > 0 && step % 60 == 0 && seconds_a_day % step == 0 &&
         times[2] - times[1] == times[1] - times[0];
}

bool has_clock_time(std::string_view text) {
  const auto colon = text.find(':');
  return colon >= 2 && colon != std::string_view::npos && spells_time(text.substr(colon - 2, 5));
}

bool holds_times(const table& in, std::size_t column, std::string_view cell) {
  const auto digits = std::ranges::count_if(cell, is_digit);
  if (spells_number(cell))
    return digits >= 5 &&
           (steps_as_times(in, column) ||
            (names_a_time(in.header(column)) &&
             (parse_numeric_timestamp(cell) || (digits >= 8 && digits == std::ssize(cell)))));
  if (parse_time_cell(split_time_range(cell).first, date_order::day_first) || spells_time(cell))
    return true;
  // A date that cannot be read must be refused: without it, another day's rows might fit.
  if (column <= 1 && digits >= 8 && has_part(cell, ":") &&
      (is_digit(cell.front()) || has_clock_time(cell)))
    return true;
  return digits > 0 && cell.find_first_of(":./-") != std::string_view::npos &&
         has_word(in.header(column), {"time", "date", "datetime", "timestamp", "datum", "zeit",
                                      "zeitstempel", "zeitpunkt", "unix", "ts"});
}

/// The part that a column can play in telling the time, if any.
column_index time_columns::*role_of(const table& in, std::size_t column) {
  const auto& header = in.header(column);
  const auto name = header_key(header.substr(0, header.find_first_of("([")));
  if (is_one_of(name, {"timezone", "time zone", "tz", "zeitzone", "utc offset"}))
    return &time_columns::zone;
  const auto cell = sample_time(in, column);
  if (is_one_of(name, {"zone", "offset"}) && !spells_number(cell) &&
      (cell.starts_with("UTC") || cell.starts_with("GMT") || cell.find_first_of("+-") == 0 ||
       cell.starts_with("Europe/") || cell.starts_with("America/")) &&
      !spells_missing(cell))
    return &time_columns::zone;
  if (holds_times(in, column, cell)) {
    const auto [start, end] = split_time_range(cell);
    if (end.empty() && names_an_end(header + ' ' + in.unit(column)))
      return &time_columns::end;
    const auto stamp = parse_timestamp(start, date_order::day_first);
    return stamp && !stamp->day ? &time_columns::clock : &time_columns::date;
  }
  if (is_one_of(name, {"year", "jahr", "yyyy", "yr", "año", "année", "jaar"}))
    return &time_columns::year;
  if (is_one_of(name, {"month", "monat", "mm", "mo", "mon", "mes", "mois", "maand"}))
    return &time_columns::month;
  if (is_one_of(name, {"day", "tag", "dd", "dy", "dia", "día", "jour", "dag"}))
    return &time_columns::day;
  if (is_one_of(name, {"hour", "hours", "stunde", "hh", "hr", "hora", "heure", "uur", "hour ending",
                       "hourending", "hour beginning", "hour of day"}) ||
      (header == "HE" && column + 1 < in.columns()))
    return &time_columns::hour;
  const bool follows_hour = column > 0 && is_one_of(folded(in.header(column - 1)), {"hour", "hh"});
  return name == "minute" || (follows_hour && is_one_of(name, {"minutes", "min", "mi"}))
             ? &time_columns::minute
             : nullptr;
}

/// Whether the dates leave the time of day to other columns.
bool has_only_midnights(const table& in, std::size_t column) {
  return !any_index(in.rows(), [&](auto row) {
    return stamp_in_either_order(split_time_range(in.text(row, column)).first).clock_seconds > 0;
  });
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
    throw in.column_error(column, "has neither 0 nor 24, so its hours may count from either 0 or "
                                  "1; write clock times instead");
  return 1;
}

} // namespace

time_columns find_time_columns(const table& in) {
  time_columns found;
  for (std::size_t column = 0; column < in.columns(); ++column)
    if (const auto role = role_of(in, column);
        role != nullptr && (!(found.*role) || (names_a_record_time(in.header(*(found.*role))) &&
                                               !names_a_record_time(in.header(column)))))
      found.*role = column;
  const auto first_stamp = [&](column_index column) {
    return stamp_in_either_order(column ? sample_time(in, *column) : "");
  };
  const auto clock_in_date = first_stamp(found.date).clock_seconds;
  if (clock_in_date > 0)
    found.clock = std::nullopt;
  if (found.clock || (found.date && found.hour && !has_only_midnights(in, *found.date)))
    found.hour = std::nullopt;
  const auto end = first_stamp(found.end);
  const bool end_is_clock = end.clock_seconds && !end.day;
  found.only_ends =
      found.end && !found.clock && !found.hour && (!found.date || (end_is_clock && !clock_in_date));
  if (found.only_ends)
    (end_is_clock ? found.clock : found.date) = std::exchange(found.end, std::nullopt);
  // "End date" and "End time"
  if (found.only_ends && found.date && !found.clock && !end.clock_seconds)
    for (auto column = *found.date + 1; column < in.columns() && !found.clock; ++column)
      if (role_of(in, column) == &time_columns::end && !first_stamp(column).day)
        found.clock = column;
  if (!found.date && found.clock && end.day && !end.clock_seconds) { // "End date" and "Time"
    found.date = std::exchange(found.end, std::nullopt);
    found.only_ends = true;
  }
  return found;
}

std::vector<std::size_t> value_columns(const table& in) {
  return indices_where(in.columns(), [&](auto column) { return role_of(in, column) == nullptr; });
}

std::string_view sample_time(const table& in, std::size_t column) {
  const auto first = in.text(0, column);
  if (!spells_number(first))
    for (std::size_t row = 0; row < std::min<std::size_t>(in.rows(), 4); ++row)
      if (const auto cell = split_zone_name(in.text(row, column)).first; spells_time(cell))
        return cell;
  return first;
}

std::optional<timestamp> parse_time_cell(std::string_view text, date_order order) {
  if (const auto stamp = parse_timestamp(text, order))
    return stamp;
  const auto hour = hour_after_date(text);
  if (!hour)
    return parse_numeric_timestamp(text);
  auto stamp = parse_timestamp(text.substr(0, text.rfind(' ')), order);
  if (stamp)
    stamp->clock_seconds = *hour * seconds_an_hour;
  return stamp;
}

timestamp stamp_in_either_order(std::string_view text) {
  const auto stamp = parse_time_cell(text, date_order::day_first);
  return stamp ? *stamp : parse_time_cell(text, date_order::month_first).value_or(timestamp());
}

std::optional<int> hour_after_date(std::string_view text) {
  const auto space = text.rfind(' ');
  if (space == std::string_view::npos)
    return std::nullopt;
  auto digits = text.substr(space + 1);
  digits.remove_prefix(digits.starts_with("HE") ? 2 : digits.starts_with('H') ? 1 : 0);
  const auto date = text.substr(0, space);
  if (digits.empty() || digits.size() > 2 || !std::ranges::all_of(digits, is_digit) ||
      has_part(date, ":") || !spells_time(date))
    return std::nullopt;
  const auto hour = std::stoi(std::string(digits));
  return hour <= 25 ? std::optional(hour) : std::nullopt;
}

std::pair<std::string_view, std::string_view> split_zone_name(std::string_view text) {
  const auto slash = text.rfind('/');
  if (slash == std::string_view::npos || slash + 2 >= text.size() || is_digit(text[slash + 1]) ||
      text.substr(slash + 1).starts_with("PT") || is_digit(text[slash + 2]))
    return {text, {}};
  const auto start = text.find_last_of(" ([", slash);
  if (start == std::string_view::npos || !has_part(text.substr(0, start), ":") ||
      is_digit(text[start + 1]))
    return {text, {}};
  return {trimmed(text.substr(0, start)), text.substr(start)};
}

int whole_number(const table& in, std::size_t row, std::size_t column, int least, int most) {
  const auto value = in.number(row, column);
  if (value < least || value > most || value != std::floor(value))
    throw input_error(in.place_of(row), "{} is {}, but must be a whole number from {} to {}",
                      in.describe(column), value, least, most);
  return static_cast<int>(value);
}

cctz::civil_day day_from_parts(const table& in, std::size_t row, const time_columns& at, int year) {
  const auto month = whole_number(in, row, *at.month, 1, 12);
  const auto days = (cctz::civil_day(year, month + 1) - 1).day();
  return cctz::civil_day(year, month, whole_number(in, row, *at.day, 1, days));
}

timeline read_typical_year(const table& from, const cctz::time_zone& zone, int rows_an_hour) {
  constexpr int leap_year = 2000;
  const auto at = find_time_columns(from);
  if (!at.month || !at.day || !at.hour)
    throw input_error(from.place_of(0), "a typical year needs columns of month, day and hour");
  const auto hours_from = first_hour(from, *at.hour);
  const std::int64_t seconds = seconds_an_hour / rows_an_hour;
  // EPW's minute tells where a record ends. Some files count from 0, or leave it the same.
  std::set<int> minutes;
  for (std::size_t row = 0; row < from.rows() && rows_an_hour > 1 && at.minute; ++row)
    minutes.insert(whole_number(from, row, *at.minute, 0, 60));
  timeline year{{}, recurrence::yearly, zone};
  for (std::size_t row = 0; row < from.rows(); ++row) {
    const auto day = day_from_parts(from, row, at, leap_year);
    const std::int64_t hour = whole_number(from, row, *at.hour, 0, 24) - hours_from;
    const auto within_hour = minutes.size() < 2
                                 ? static_cast<std::int64_t>(row % rows_an_hour) * seconds
                                 : 60L * whole_number(from, row, *at.minute, 0, 60) -
                                       (minutes.contains(0) ? 0 : seconds);
    year.rows.push_back(
        {row, start_in_year(day.month(), day.day()) + hour * seconds_an_hour + within_hour,
         seconds});
  }
  put_in_order(year.rows, false, seconds);
  return year;
}

} // namespace cohort::core
