#include "io/plan/schedule_rows.hpp"

#include "io/infer/summary_rows.hpp"
#include "io/lists.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

/// A spreadsheet may drop a label's date, clock or offset, or turn it into UTC.
bool may_be_start(const timestamp& stamp, const horizon& over, std::size_t interval,
                  bool may_be_utc = true) {
  // To a bare clock time it adds the day that it counts from, which is 1970 at the latest.
  const bool has_day = over.dated() && stamp.day && stamp.day->year() > 1970;
  const auto agrees = [&](cctz::civil_second start) {
    if (!stamp.clock_seconds)
      return !has_day || *stamp.day == cctz::civil_day(start);
    const auto apart = stamp.civil() - start;
    return (has_day ? apart : apart % seconds_a_day) == 0;
  };
  const auto utc = cctz::convert(over.start(interval), cctz::utc_time_zone());
  if (over.dated() && stamp.utc_offset_seconds)
    return agrees(utc + *stamp.utc_offset_seconds);
  return agrees(over.local_start(interval)) || (may_be_utc && agrees(utc));
}

/// The times that a label may mean.
std::vector<timestamp> readings_of(std::string_view label) {
  return parse_in_both_orders(split_time_range(label).first);
}

} // namespace

bool holds_powers(const table& in, std::size_t column) {
  return !is_total_label(in.header(column)) &&
         any_index(in.rows(), [&](auto row) { return in.is_number(row, column); });
}

schedule_rows::schedule_rows(const table& rows, std::size_t name_columns, const horizon& over,
                             std::optional<std::size_t> past)
    : rows_(rows), over_(over) {
  const bool takes_all = past ? rows.columns() == name_columns + over.intervals()
                              : rows.columns() <= name_columns + over.intervals();
  for (auto c = name_columns; c < rows.columns(); ++c)
    if (takes_all || holds_powers(rows, c) || !readings_of(rows.header(c)).empty())
      columns_.push_back(c);
  if (columns_.size() == over.intervals())
    return;
  if (const auto first = past ? first_by_labels(*past) : std::nullopt)
    first_ = *first;
  else if (columns_.size() != past)
    throw input_error(rows.place_of_header(), "the schedules have {}, but the horizon has {}{}",
                      counted(columns_.size(), "interval"), over.intervals(),
                      past ? fmt::format(" and the past {}, and their labels are no "
                                         "stretch of its times",
                                         *past)
                           : "");
}

std::optional<std::string> wrong_label(const std::string& label, const horizon& over,
                                       std::size_t interval) {
  const auto stamps = readings_of(label);
  const auto fits = [&](const timestamp& stamp) { return may_be_start(stamp, over, interval); };
  if (stamps.empty() || std::ranges::any_of(stamps, fits))
    return std::nullopt;
  return fmt::format("interval {} is labelled {}, but in the scenario it starts at {}", interval,
                     in_quotes(label), over.label(interval));
}

std::optional<std::string> schedule_rows::wrong_label() const {
  for (std::size_t t = 0; t < columns_.size(); ++t)
    if (auto cause = core::wrong_label(rows_.header(columns_[t]), over_, t))
      return cause;
  return std::nullopt;
}

schedule schedule_rows::at(std::size_t row, std::string_view unit_name) const {
  const auto power_kw = [&](std::size_t column) { return rows_.number(row, column); };
  return naming_unit(unit_name, [&] { return vector_of(columns_, power_kw); });
}

/// Local times go before UTC, and of several stretches that which ends nearest to the past's end.
std::optional<std::size_t> schedule_rows::first_by_labels(std::size_t past) const {
  for (const bool may_be_utc : {false, true}) {
    const auto is_labelled = [&](std::size_t column, std::size_t t) {
      return rows_.header(column) == std::to_string(t) ||
             std::ranges::any_of(readings_of(rows_.header(column)), [&](const timestamp& stamp) {
               return may_be_start(stamp, over_, t, may_be_utc);
             });
    };
    const auto apart = [&](std::size_t first) {
      return std::max(first + columns_.size(), past) - std::min(first + columns_.size(), past);
    };
    std::optional<std::size_t> found;
    for (std::size_t first = 0; first + columns_.size() <= over_.intervals(); ++first) {
      bool fits = !found || apart(first) < apart(*found);
      for (std::size_t k = 0; k < columns_.size() && fits; ++k)
        fits = is_labelled(columns_[k], first + k);
      if (fits)
        found = first;
    }
    if (found)
      return found;
  }
  return std::nullopt;
}

} // namespace cohort::core
