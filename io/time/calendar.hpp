#pragma once

#include "io/input_error.hpp"

#include <cctz/civil_time.h>
#include <cctz/time_zone.h>

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace cohort::core {

using instant = cctz::time_point<cctz::seconds>;

/// The intervals that a plan covers. A call that takes a place throws input_error with that place.
class horizon {
public:
  /// Whole local days from `day` (2027-01-15) on, in a zone such as Europe/Berlin.
  static horizon of_days(std::string_view day, std::string_view zone, std::size_t days,
                         int step_minutes, const place& at);

  /// From a local time (2027-01-15 12:00) on, for so many hours as they pass.
  static horizon of_hours(std::string_view start, std::string_view zone, double hours,
                          int step_minutes, const place& at);

  /// From such a time to the same clock time so many days later.
  static horizon of_days_from(std::string_view start, std::string_view zone, std::size_t days,
                              int step_minutes, const place& at);

  /// Intervals from 00:00 on, with no date and no clock change.
  static horizon of_intervals(std::size_t intervals, int step_minutes, const place& at);

  /// The same from an earlier interval on, which a re-plan keeps. It stays as it is for a time that
  /// is not such an interval, or where it has no date.
  horizon reaching_back_to(instant start, const place& at) const;

  /// The same number of intervals from another time on.
  horizon moved_to(instant start) const;
  /// Without its last intervals. At least one must stay.
  horizon shortened_by(std::size_t intervals) const;

  /// How many intervals that has added, and the horizon without them.
  std::size_t lead() const { return lead_; }
  horizon without_lead() const;

  std::size_t intervals() const { return intervals_; }
  int step_minutes() const { return step_minutes_; }
  double step_hours() const { return step_minutes_ / 60.0; }
  bool dated() const { return dated_; }
  bool starts_with_its_day() const;
  const cctz::time_zone& zone() const { return zone_; }

  /// When an interval starts; `intervals()` gives the horizon's end.
  instant start(std::size_t interval) const {
    return start_ + std::chrono::minutes(step_minutes_) * static_cast<std::int64_t>(interval);
  }
  /// The intervals from its start to a time, rounded down. They are negative for an earlier one.
  std::int64_t intervals_until(instant time) const;
  cctz::civil_second local_start(std::size_t interval) const {
    return cctz::convert(start(interval), zone_);
  }

  /// "2027-01-15T06:00+01:00"; without a date "06:00", and later "day 2 06:00".
  std::string label(instant time) const;
  std::string label(std::size_t interval) const { return label(start(interval)); }
  std::vector<std::string> labels() const;

  /// The local time of day at each interval's start.
  std::vector<double> clock_hours() const;

  /// The instant of "06:00", "24:00", "02:30+01:00", "2027-01-16 06:00" or "day 2 06:00". A bare
  /// clock time is the first such time in the horizon. One that is skipped or doubled is refused.
  instant start_time(std::string_view time, const place& at) const;

  /// The same, but a bare clock time means the first such time after `from`.
  instant end_time(std::string_view time, instant from, const place& at) const;

  /// The interval, from 0 to `intervals()`, that starts at an instant which was written as `time`.
  /// One between two intervals or outside the horizon is refused with the reason.
  std::size_t index_at(instant when, std::string_view time, const place& at) const;

  /// The intervals of an EPEX block, such as peakload, on every day. Ascending and not empty.
  std::vector<std::size_t> block(std::string_view name, const place& at) const;

private:
  horizon() = default;

  static horizon between(instant start, instant end, const cctz::time_zone& zone, int step_minutes,
                         const place& at);

  cctz::time_zone zone_ = cctz::utc_time_zone();
  instant start_;
  std::size_t intervals_ = 0;
  std::size_t lead_ = 0;
  int step_minutes_ = 0;
  bool dated_ = false;
};

/// A zone by its IANA name, such as Europe/Berlin. Throws input_error.
cctz::time_zone zone_by_name(std::string_view name, const place& at);

inline cctz::time_zone fixed_zone(std::int64_t utc_offset_seconds) {
  return cctz::fixed_time_zone(cctz::seconds(utc_offset_seconds));
}

} // namespace cohort::core
