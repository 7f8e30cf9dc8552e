#include "io/series/timeline.hpp"

#include "io/lists.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cohort::core {
namespace {

constexpr int leap_year = 2000;

/// The last row that starts no later, or the rows' end.
auto row_from(const timeline& times, std::int64_t position) {
  const auto after = std::ranges::upper_bound(times.rows, position, {}, &timed_row::start);
  return after == times.rows.begin() ? times.rows.end() : after - 1;
}

bool covers(const timeline& times, std::int64_t position) {
  const auto row = row_from(times, position);
  return row != times.rows.end() && position < row->end();
}

/// Where on the timeline an instant lies.
std::int64_t position_of(const timeline& times, instant time, const horizon& over) {
  if (times.repeats == recurrence::none)
    return time.time_since_epoch().count();
  const auto local = cctz::convert(time, over.dated() ? times.zone : over.zone());
  const auto clock = local - cctz::civil_second(cctz::civil_day(local));
  if (times.repeats == recurrence::daily)
    return clock;
  const auto position = start_in_year(local.month(), local.day()) + clock;
  const bool lacks_leap_day = local.month() == 2 && local.day() == 29 && !covers(times, position);
  return position - (lacks_leap_day ? seconds_a_day : 0);
}

/// A horizon without a day takes dated rows that last just as long as it, or as the window.
std::int64_t shift_onto_rows(const table& from, const timeline& times, const horizon& over,
                             std::span<const std::size_t> intervals) {
  if (over.dated() || times.repeats == recurrence::daily || intervals.empty())
    return 0;
  const auto first = times.rows.front().start;
  const auto length = cctz::seconds(times.rows.back().end() - first);
  for (const auto& [begin, end] : {std::pair(std::size_t{0}, over.intervals()),
                                   std::pair(intervals.front(), intervals.back() + 1)})
    if (over.start(end) - over.start(begin) == length)
      return first - position_of(times, over.start(begin), over);
  throw input_error({from.file()}, "the rows belong to certain days, so the horizon needs a day, "
                                   "as in {day: 2027-01-15, zone: Europe/Berlin}");
}

input_error no_row_error(const table& from, const timeline& times, std::int64_t position,
                         const std::string& wanted, const horizon& over) {
  const auto show = [&](std::int64_t seconds) {
    const auto time = instant(cctz::seconds(seconds));
    if (times.repeats == recurrence::none)
      return cctz::format("%Y-%m-%dT%H:%M%Ez", time, over.zone());
    const auto new_year = cctz::convert(cctz::civil_second(leap_year), cctz::utc_time_zone());
    return cctz::format(times.repeats == recurrence::daily ? "%H:%M" : "%m-%d %H:%M",
                        new_year + cctz::seconds(seconds), cctz::utc_time_zone());
  };
  const auto before = row_from(times, position);
  const bool is_before = before == times.rows.end();
  return {
      from.place_of(is_before ? times.rows.front().row : before->row),
      fmt::format("there is no row for {}: {}{}", wanted,
                  is_before || before + 1 == times.rows.end()
                      ? fmt::format("the rows run from {} to {}", show(times.rows.front().start),
                                    show(times.rows.back().end()))
                      : "the next one after this starts at " + show((before + 1)->start),
                  times.repeats == recurrence::daily && times.stamps == stamp_kind::start
                      ? "; add the rows, or say 'hold: true' if each lasts until the next"
                      : "")};
}

} // namespace

std::int64_t start_in_year(int month, int day) {
  return cctz::civil_second(leap_year, month, day) - cctz::civil_second(leap_year);
}

std::optional<timeline> whole_year(std::size_t rows, const cctz::time_zone& zone) {
  const std::size_t days = rows % 365 == 0 ? 365 : 366;
  const auto rows_an_hour = static_cast<std::int64_t>(rows / (days * 24));
  if (rows_an_hour == 0 || rows % (days * 24) != 0 || 60 % rows_an_hour != 0)
    return std::nullopt;
  const auto seconds = seconds_an_hour / rows_an_hour;
  const auto leap_day = start_in_year(2, 29);
  timeline year{{}, recurrence::yearly, zone};
  for (std::size_t row = 0; row < rows; ++row) {
    const auto start = static_cast<std::int64_t>(row) * seconds;
    year.rows.push_back(
        {row, start + (days == 365 && start >= leap_day ? seconds_a_day : 0), seconds});
  }
  return year;
}

cctz::time_zone standard_time(const horizon& over, std::optional<cctz::time_zone> of) {
  const auto year = over.dated() ? over.local_start(0).year() : 2027;
  const auto offset_in = [&, zone = of.value_or(over.zone())](int month) {
    return zone.lookup(cctz::convert(cctz::civil_second(year, month), zone)).offset;
  };
  return fixed_zone(std::min(offset_in(1), offset_in(7)));
}

std::vector<row_share> shares_of(const table& from, const timeline& times, const horizon& over,
                                 std::span<const std::size_t> intervals) {
  const auto shift = shift_onto_rows(from, times, over, intervals);
  std::vector<row_share> shares;
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    const auto interval = intervals[i];
    const auto end = over.start(interval + 1);
    for (auto time = over.start(interval); time < end;) {
      const auto position = position_of(times, time, over) + shift;
      for (const auto& fault : times.faults)
        if (position < fault.end && position + (end - time).count() > fault.start)
          throw input_error(from.place_of(fault.row), fault.cause);
      if (!covers(times, position))
        throw no_row_error(from, times, position, over.label(time), over);
      const auto row = row_from(times, position);
      if (row != times.rows.begin() && (row - 1)->start == row->start)
        throw input_error(from.place_of(row->row),
                          "{} are both for {}; if a column tells them apart, pick rows as in "
                          "'where: {{header: value}}'",
                          from.facts().has_lines ? fmt::format("this row and line {}",
                                                               from.place_of((row - 1)->row).line)
                                                 : "two rows",
                          over.label(time));
      const auto seconds = std::min(row->end() - position, (end - time).count());
      shares.push_back({i, &*row, static_cast<double>(seconds) / (60.0 * over.step_minutes())});
      time += cctz::seconds(seconds);
    }
  }
  return shares;
}

std::vector<double> resample(const table& from, const timeline& times, const horizon& over,
                             std::span<const std::size_t> intervals,
                             const std::function<double(const timed_row&)>& value) {
  std::vector<double> means(intervals.size());
  for (const auto& [position, row, share] : shares_of(from, times, over, intervals))
    means[position] += value(*row) * share;
  return means;
}

std::vector<std::size_t>
filled_intervals(const table& from, const timeline& times, const horizon& over, std::size_t until,
                 const std::function<bool(const timed_row&, std::size_t)>& has_value) {
  auto intervals = indices_below(until);
  const auto shift = shift_onto_rows(from, times, over, intervals);
  // A bad row counts, so that it is refused and not passed over.
  const auto is_filled = [&](std::size_t interval) {
    for (auto time = over.start(interval); time < over.start(interval + 1);) {
      const auto position = position_of(times, time, over) + shift;
      if (std::ranges::any_of(times.faults, [&](const bad_stretch& fault) {
            return position >= fault.start && position < fault.end;
          }))
        return true;
      if (!covers(times, position) || !has_value(*row_from(times, position), interval))
        return false;
      time += cctz::seconds(row_from(times, position)->end() - position);
    }
    return true;
  };
  while (!intervals.empty() && !is_filled(intervals.back()))
    intervals.pop_back();
  intervals.erase(intervals.begin(), std::ranges::find_if(intervals, is_filled));
  return intervals;
}

} // namespace cohort::core
