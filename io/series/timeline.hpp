#pragma once

#include "io/series/series_keys.hpp"
#include "io/table/table.hpp"
#include "io/time/calendar.hpp"

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace cohort::core {

/// The stretch of time that one of a table's rows stands for.
struct timed_row {
  std::size_t row = 0;
  std::int64_t start = 0;   ///< Seconds since 1970, since the year's start, or since midnight.
  std::int64_t seconds = 0; ///< 0 while unknown.

  std::int64_t end() const { return start + seconds; }
};

enum class recurrence { none, yearly, daily };

/// A stretch of time that cannot be read, for a bad row in it.
struct bad_stretch {
  std::int64_t start = 0;
  std::int64_t end = 0;
  std::size_t row = 0;
  std::string cause;
};

/// When a table's rows hold.
struct timeline {
  std::vector<timed_row> rows; ///< By their starts.
  recurrence repeats = recurrence::none;
  cctz::time_zone zone; ///< On whose clocks the year or the day repeats.
  std::vector<bad_stretch> faults{};
  stamp_kind stamps = stamp_kind::start;
  bool may_mark_ends = false;   ///< Though they were taken for starts.
  bool has_own_offsets = false; ///< Then the zone has no say.
  bool on_change = false;       ///< The rows keep no step, and each holds until the next.
};

/// Sorts rows, and gives each its duration: up to the next row, unless rows are left out between.
/// Where the times mark the rows' ends, it moves them to the starts. Returns whether the rows
/// are written on change. With `hold`, none is left out.
bool put_in_order(std::vector<timed_row>& rows, bool times_are_ends, std::int64_t lone_row_seconds,
                  bool hold = false);

/// The start of a day in a timeline that repeats yearly. It has room for 29 February.
std::int64_t start_in_year(int month, int day);

/// Rows without times that fill 365 or 366 days evenly, if this many do.
std::optional<timeline> whole_year(std::size_t rows, const cctz::time_zone& zone);

/// A zone, or else the horizon's, without its summer time.
cctz::time_zone standard_time(const horizon& over, std::optional<cctz::time_zone> of = {});

/// The part of an interval during which a row holds.
struct row_share {
  std::size_t position = 0; ///< Of the interval, among those that were asked for.
  const timed_row* row = nullptr;
  double share = 0;
};

/// The rows that make up each of `intervals`. Throws input_error where no row holds, or two do, or
/// a bad one may. The last row of a register that is read at the starts only `closes` the others.
std::vector<row_share> shares_of(const table& from, const timeline& times, const horizon& over,
                                 std::span<const std::size_t> intervals,
                                 const std::optional<series_extent>& extent = {},
                                 bool closes = false);

/// The mean of `value` over each of `intervals`, by those shares.
std::vector<double> resample(const table& from, const timeline& times, const horizon& over,
                             std::span<const std::size_t> intervals,
                             const std::function<double(const timed_row&)>& value,
                             const std::optional<series_extent>& extent = {});

/// Whether so many numbers without times, one for each step, reach over the horizon.
bool list_reaches(std::size_t count, const series_extent& extent, const horizon& over);

/// Which of those holds in an interval.
std::size_t position_in_list(std::size_t count, const series_extent& extent, const horizon& over,
                             std::size_t interval);

/// The horizon as it was when a series was given.
horizon horizon_of(const std::optional<series_extent>& extent, const horizon& over);

/// Spells all that a table's timeline depends on beside its cells and the horizon's start.
std::string timeline_key(const time_overrides& given, const horizon& over);

/// Of the intervals before `until`, those from the first to the last that rows with a value fill.
std::vector<std::size_t>
filled_intervals(const table& from, const timeline& times, const horizon& over, std::size_t until,
                 const std::function<bool(const timed_row&, std::size_t)>& has_value);

} // namespace cohort::core
