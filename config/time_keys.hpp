#pragma once

#include "config/field.hpp"
#include "io/time/calendar.hpp"

namespace cohort::core {

/// A scenario's `horizon`.
horizon read_horizon(const field& given);

/// 28, or 28.0 as a data frame writes it. Not 6.00 or 0600: whoever writes those means the clock.
std::optional<long> bare_number_in(std::string_view text);

/// YAML 1.1, and so Python's yaml.safe_load, reads 18:00 without quotes as 18 x 60 + 0.
/// For a number that may have come about so, this gives a clause that says it.
std::string advice_on_minutes(long number);

/// A clock time or an interval's index, as an index from 0 to the number of intervals.
std::size_t read_start_time(const field& given, const horizon& over);

/// The same, but a clock time means the first one after interval `from` starts.
std::size_t read_end_time(const field& given, const horizon& over, std::size_t from);

/// Reads a start, or an end that follows `from`, which may lie between intervals or outside the
/// horizon.
instant read_instant(const field& given, const horizon& over, std::optional<instant> from = {});

/// Reads one unit's times in the order in which they come, since a clock time such as a departure
/// means the first one after the time before.
class unit_clock {
public:
  explicit unit_clock(const horizon& over) : over_(over), last_(over.start(0)) {}

  /// A time at which an interval starts, or a range of them that is drawn from.
  std::size_t read(const field& given, key_kind kind, random_stream random);

  /// A list's arrival or departure, of a stay that shrinks to the intervals that it covers whole.
  /// The horizon cuts a stay that `is_dated`. `known` is the cell's time, if that has a date.
  std::size_t read_listed(const field& cell, key_kind kind, bool is_dated,
                          std::optional<instant> known);

  /// A car's `stays`. Without times, they all are empty.
  stay_list read_stays(const field& given, const random_stream& random, bool with_times);

  bool has_shrunk() const { return has_shrunk_; }

  /// The share of a listed stay's time that lies within the horizon.
  double share_within() const { return share_within_; }

private:
  std::size_t index_of(const field& time, key_kind kind) const;

  const horizon& over_;
  instant last_; ///< The time before, or the earliest of its range.
  std::size_t last_index_ = 0;
  bool has_start_ = false;
  bool has_shrunk_ = false;
  double share_within_ = 1;
};

/// The intervals that lie wholly between two times, as the first and the one after the last.
std::pair<std::size_t, std::size_t> intervals_within(const horizon& over, instant from, instant to);

} // namespace cohort::core
