#include "io/time/calendar.hpp"

#include "io/limits.hpp"
#include "io/lists.hpp"
#include "io/text.hpp"
#include "io/time/daily_window.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <numeric>

namespace cohort::core {
namespace {

using std::chrono::minutes;

/// The time that a text names. One without a day is left without.
timestamp parse_time(const horizon& over, std::string_view time, const place& at) {
  const auto lower = folded(time);
  std::string_view clock = lower;
  std::uint16_t day_number = 0;
  if (clock.starts_with("day "))
    clock = {std::from_chars(clock.data() + 4, clock.data() + clock.size(), day_number).ptr,
             clock.data() + clock.size()};
  auto stamp = parse_unambiguous(clock);
  if (!stamp || !stamp->clock_seconds || (stamp->day && day_number > 0))
    throw input_error(at, "{} is not a time like 06:00, 2027-01-16 06:00 or day 2 06:00",
                      in_quotes(time));
  if (!over.dated() && (stamp->day || stamp->utc_offset_seconds))
    throw input_error(at, "{} has a date or a UTC offset, but the horizon has no day",
                      in_quotes(time));
  if (day_number > 0)
    stamp->day = (over.dated() ? cctz::civil_day(over.local_start(0)) : cctz::civil_day()) +
                 (day_number - 1);
  return *stamp;
}

instant instant_of(const cctz::time_zone& zone, const timestamp& stamp, std::string_view time,
                   const place& at) {
  if (stamp.utc_offset_seconds)
    return cctz::convert(stamp.civil() - *stamp.utc_offset_seconds, cctz::utc_time_zone());
  const auto found = zone.lookup(stamp.civil());
  // Midnight is where the day starts, even in a zone that changes its clocks then.
  if (found.kind == cctz::time_zone::civil_lookup::UNIQUE ||
      *stamp.clock_seconds % seconds_a_day == 0)
    return cctz::convert(stamp.civil(), zone);
  const auto day = cctz::format("%Y-%m-%d", found.trans, zone);
  if (found.kind == cctz::time_zone::civil_lookup::SKIPPED)
    throw input_error(at, "{} does not exist on {} in {}: the clocks jump forward to {}",
                      in_quotes(time), day, zone.name(), cctz::format("%H:%M", found.trans, zone));
  throw input_error(at,
                    "{} comes twice on {} in {}, as the clocks go back; write {} for the first or "
                    "{} for the second",
                    in_quotes(time), day, zone.name(), cctz::format("%H:%M%Ez", found.pre, zone),
                    cctz::format("%H:%M%Ez", found.post, zone));
}

instant parse_start(std::string_view start, const cctz::time_zone& zone, int step_minutes,
                    const place& at) {
  auto stamp = parse_unambiguous(start);
  if (!stamp || !stamp->day)
    throw input_error(at, "start is {}, but must be a date and a time like 2027-01-15 12:00",
                      in_quotes(start));
  stamp->clock_seconds = stamp->clock_seconds.value_or(0);
  const auto when = instant_of(zone, *stamp, start, at);
  const auto local = cctz::convert(when, zone);
  if (local.second() != 0 || local.minute() % std::gcd(step_minutes, 60) != 0)
    throw input_error(at, "start is {}, which lies within a {}-minute interval", in_quotes(start),
                      step_minutes);
  return when;
}

/// How to lengthen the horizon up to a time beyond its end, as for a car that stays overnight.
std::string way_to_reach(const horizon& over, instant when) {
  if (when < over.start(0))
    return {};
  const auto last = when - cctz::seconds(1);
  if (!over.dated())
    return fmt::format("; to reach it, give the horizon 'intervals: {}'",
                       (last - over.start(0)) / minutes(over.step_minutes()) + 1);
  if (!over.starts_with_its_day())
    return fmt::format("; to reach it, give the horizon 'hours: {}'",
                       (last - over.start(0)) / std::chrono::hours(1) + 1);
  const auto days =
      cctz::civil_day(cctz::convert(last, over.zone())) - cctz::civil_day(over.local_start(0)) + 1;
  return fmt::format("; to reach it, give the horizon 'days: {}'", days);
}

} // namespace

horizon horizon::of_intervals(std::size_t intervals, int step_minutes, const place& at) {
  if (step_minutes < shortest_step_minutes || step_minutes > longest_step_minutes)
    throw input_error(at, "step_minutes is {}, but must lie between {} and {}", step_minutes,
                      shortest_step_minutes, longest_step_minutes);
  if (intervals < 1 || intervals > most_intervals)
    throw input_error(at, "the horizon has {} intervals, but must have 1 to {}", intervals,
                      most_intervals);
  horizon result;
  result.intervals_ = intervals;
  result.step_minutes_ = step_minutes;
  return result;
}

horizon horizon::of_days(std::string_view day, std::string_view zone, std::size_t days,
                         int step_minutes, const place& at) {
  const auto first = parse_unambiguous(day);
  if (!first || !first->day || first->clock_seconds)
    throw input_error(at, "day is {}, but must be a date like 2027-01-15", in_quotes(day));
  const auto local = zone_by_name(zone, at);
  return between(cctz::convert(first->civil(), local),
                 cctz::convert(*first->day + static_cast<int>(days), local), local, step_minutes,
                 at);
}

horizon horizon::of_hours(std::string_view start, std::string_view zone, double hours,
                          int step_minutes, const place& at) {
  const auto local = zone_by_name(zone, at);
  const auto first = parse_start(start, local, step_minutes, at);
  return between(first, first + cctz::seconds(std::llround(hours * seconds_an_hour)), local,
                 step_minutes, at);
}

horizon horizon::of_days_from(std::string_view start, std::string_view zone, std::size_t days,
                              int step_minutes, const place& at) {
  const auto local = zone_by_name(zone, at);
  const auto first = parse_start(start, local, step_minutes, at);
  const auto last = cctz::convert(first, local) + static_cast<std::int64_t>(days) * seconds_a_day;
  return between(first, cctz::convert(last, local), local, step_minutes, at);
}

horizon horizon::between(instant start, instant end, const cctz::time_zone& zone, int step_minutes,
                         const place& at) {
  const auto step = minutes(of_intervals(1, step_minutes, at).step_minutes());
  const auto length = end - start;
  if (length % step != minutes(0))
    throw input_error(at, "the horizon's {} minutes do not divide into steps of {}",
                      length / minutes(1), step_minutes);
  auto result = of_intervals(static_cast<std::size_t>(length / step), step_minutes, at);
  result.zone_ = zone;
  result.start_ = start;
  result.dated_ = true;
  return result;
}

horizon horizon::reaching_back_to(instant start, const place& at) const {
  if (!dated_ || start >= start_ || (start_ - start) % minutes(step_minutes_) != minutes(0))
    return *this;
  auto longer = between(start, this->start(intervals_), zone_, step_minutes_, at);
  longer.lead_ = longer.intervals_ - intervals_;
  return longer;
}

horizon horizon::moved_to(instant start) const {
  auto moved = *this;
  moved.start_ = start;
  return moved;
}

horizon horizon::shortened_by(std::size_t intervals) const {
  auto shorter = *this;
  shorter.intervals_ -= intervals;
  return shorter;
}

std::int64_t horizon::intervals_until(instant time) const {
  const cctz::seconds step = minutes(step_minutes_);
  return (time - start_) / step - ((time - start_) % step < cctz::seconds(0) ? 1 : 0);
}

horizon horizon::without_lead() const {
  auto own = *this;
  own.start_ = start(lead_);
  own.intervals_ -= std::exchange(own.lead_, 0);
  return own;
}

bool horizon::starts_with_its_day() const {
  return cctz::convert(cctz::civil_day(local_start(0)), zone_) == start_;
}

std::string horizon::label(instant time) const {
  if (dated_)
    return cctz::format("%Y-%m-%dT%H:%M%Ez", time, zone_);
  const auto days = time.time_since_epoch() / cctz::seconds(seconds_a_day);
  return (days > 0 ? fmt::format("day {} ", days + 1) : "") + cctz::format("%H:%M", time, zone_);
}

std::vector<std::string> horizon::labels() const {
  return vector_of(indices_below(intervals_), [&](auto i) { return label(i); });
}

std::vector<double> horizon::clock_hours() const {
  return vector_of(indices_below(intervals_), [&](auto i) {
    const auto time = local_start(i);
    return time.hour() + time.minute() / 60.0;
  });
}

std::size_t horizon::index_at(instant when, std::string_view time, const place& at) const {
  if (when < start_ || when > start(intervals_))
    throw input_error(at, "{} falls on {}, outside the horizon from {} to {}{}", in_quotes(time),
                      label(when), label(start_), label(intervals_), way_to_reach(*this, when));
  const auto index = static_cast<std::size_t>((when - start_) / minutes(step_minutes_));
  if (start(index) != when)
    throw input_error(
        at, "{} lies within the {}-minute interval from {} to {}; write one of those two times",
        in_quotes(time), step_minutes_, label(index), label(index + 1));
  return index;
}

instant horizon::start_time(std::string_view time, const place& at) const {
  auto stamp = parse_time(*this, time, at);
  if (!stamp.day) {
    stamp.day = cctz::civil_day(local_start(0));
    const auto latest = stamp.utc_offset_seconds ? instant_of(zone_, stamp, time, at)
                                                 : zone_.lookup(stamp.civil()).post;
    *stamp.day += !starts_with_its_day() && latest < start_ ? 1 : 0;
  }
  return instant_of(zone_, stamp, time, at);
}

instant horizon::end_time(std::string_view time, instant from, const place& at) const {
  auto stamp = parse_time(*this, time, at);
  if (!stamp.day) {
    const auto local = cctz::convert(from, zone_);
    stamp.day = cctz::civil_day(local);
    const bool has_passed = stamp.utc_offset_seconds ? instant_of(zone_, stamp, time, at) <= from
                                                     : stamp.civil() <= local;
    *stamp.day += has_passed ? 1 : 0;
  }
  return instant_of(zone_, stamp, time, at);
}

std::vector<std::size_t> horizon::block(std::string_view name, const place& at) const {
  const auto daily = block_named(name, at);
  auto inside = daily.intervals_in(*this, at);
  if (inside.empty())
    throw input_error(at, "block {} ({}) lies outside the horizon, which ends at {}",
                      in_quotes(name), daily.text(), label(intervals_));
  return inside;
}

cctz::time_zone zone_by_name(std::string_view name, const place& at) {
  // cctz would also open a path, or the machine's own zone, and plans would differ by machine.
  const bool is_name = !name.empty() && name[0] != '/' && name != "localtime" &&
                       name.find_first_of(".:") == std::string_view::npos;
  cctz::time_zone zone;
  if (is_name && cctz::load_time_zone(std::string(name), &zone))
    return zone;
  if (is_name && !cctz::load_time_zone("Europe/Berlin", &zone))
    throw input_error(at,
                      "the zone {} cannot be looked up, as this system has no time-zone data; "
                      "install tzdata, or set TZDIR to its folder",
                      in_quotes(name));
  throw input_error(at, "there is no time zone {}; name one like Europe/Berlin or UTC",
                    in_quotes(name));
}

} // namespace cohort::core
