#pragma once

#include "io/table/measure.hpp"
#include "io/time/calendar.hpp"

#include <cctz/time_zone.h>

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>

namespace cohort::core {

/// What a row's time marks.
enum class stamp_kind { start, end, range };

/// What a scenario says of a file's times. It wins over what the file suggests.
struct time_overrides {
  std::optional<cctz::time_zone> zone{};
  std::optional<stamp_kind> stamp{};
  /// Bare clock times are the latest such up to this interval's start, and no profile for each day.
  std::optional<std::size_t> until{};
  bool hold = false;          ///< Each row lasts until the next, however far off that is.
  bool may_be_tariff = false; ///< The rows are prices, so a few clock times hold without saying.
};

/// What holds beyond a series' end: the same clock time of its last day, or its last value.
enum class after_end { repeat, last };

/// How a series of a scenario lies on a horizon that need not begin or end with it.
struct series_extent {
  horizon given_over; ///< As it was when the series was given. Numbers without times begin with it.
  std::optional<after_end> after{};
  bool rolls = false;         ///< Numbers without times or `after` come again from their start.
  bool may_end_early = false; ///< Dated rows without `after` repeat their last day.
};

struct held_table;

/// The same for which of its cells are meant, and how they are written.
struct table_keys {
  std::string sheet{}; ///< Of a workbook.
  std::string table{}; ///< Of several: its number from 1, or in JSON its key.
  std::string encoding{};
  std::map<std::string, std::string> where{}; ///< The text that a row has under each header.
  std::shared_ptr<const held_table> held{};   ///< In place of the file, which then only names it.
  /// Where the units are known: those of their names that might be taken for a total's, folded.
  std::optional<std::set<std::string>> unit_names{};

  auto operator<=>(const table_keys&) const = default;
};

/// Both, and the same for its numbers.
struct series_keys {
  time_overrides times{};
  std::optional<measure> unit{};
  std::optional<bool> cumulative{};
  table_keys cells{};
  bool has_fill_values = true; ///< -999 and the like are missing values.
  std::optional<series_extent> extent{};
};

/// A scenario's `metering`.
struct metering_keys {
  series_keys series{};
  std::string column{}; ///< Of the numbers, in a file with a row for each reading.
  std::optional<double> scale{};
};

} // namespace cohort::core
