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
                             std::span<const std::size_t> intervals, bool may_fit_window = true,
                             bool may_have_any_length = false) {
  if (over.dated() || times.repeats == recurrence::daily || intervals.empty())
    return 0;
  const auto first = times.rows.front().start;
  const auto length = cctz::seconds(times.rows.back().end() - first);
  const auto lasts = [&](std::size_t begin, std::size_t end) {
    return over.start(end) - over.start(begin) == length;
  };
  if (may_have_any_length || lasts(0, over.intervals()))
    return first - position_of(times, over.start(0), over);
  if (may_fit_window && lasts(intervals.front(), intervals.back() + 1))
    return first - position_of(times, over.start(intervals.front()), over);
  throw input_error({from.file()}, "the rows belong to certain days, so the horizon needs a day, "
                                   "as in {day: 2027-01-15, zone: Europe/Berlin}");
}

/// The time from `begin` up to `end` that stands in for a later one. Less than a day repeats from
/// its start.
instant stand_in(instant time, instant begin, instant end, after_end after,
                 const cctz::time_zone& zone) {
  const auto last = end - cctz::seconds(1);
  if (after == after_end::last)
    return last;
  if (constexpr std::chrono::hours shortest_day(23); end - begin < shortest_day)
    return begin + (time - begin) % (end - begin);
  const auto local = cctz::convert(time, zone);
  for (auto days = std::max<std::int64_t>(1, (time - end).count() / seconds_a_day);; ++days)
    if (const auto earlier = zone.lookup(local - days * seconds_a_day).pre; earlier < end)
      return earlier < begin ? last : earlier;
}

input_error no_row_error(const table& from, const timeline& times, std::int64_t position,
                         const std::string& wanted, const horizon& over, bool could_go_on) {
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
                  : could_go_on ? "; add the rows, or say 'after: repeat' or 'after: last'"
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
                                 std::span<const std::size_t> intervals,
                                 const std::optional<series_extent>& extent, bool closes) {
  auto after = extent ? extent->after : std::nullopt;
  const auto given_over = horizon_of(extent, over);
  const auto shift = shift_onto_rows(from, times, given_over, intervals,
                                     given_over.start(0) == over.start(0), after.has_value());
  if (!after && extent && extent->may_end_early)
    after = after_end::repeat;
  const auto instant_at = [&](std::int64_t position) {
    return instant(cctz::seconds(position - shift));
  };
  const auto first_start = instant_at(times.rows.front().start);
  const auto last_end = instant_at(closes ? times.rows.back().start : times.rows.back().end());
  const bool has_end = extent && times.repeats == recurrence::none && first_start < last_end;

  std::vector<row_share> shares;
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    const auto interval = intervals[i];
    const auto end = over.start(interval + 1);
    for (auto time = over.start(interval); time < end;) {
      const auto refuse_faults = [&](std::int64_t position) {
        for (const auto& fault : times.faults)
          if (position < fault.end && position + (end - time).count() > fault.start)
            throw input_error(from.place_of(fault.row), fault.cause);
      };
      auto position = position_of(times, time, over) + shift;
      refuse_faults(position);
      const bool is_beyond = has_end && time >= last_end;
      auto stays = false;
      if (is_beyond && after) {
        const auto earlier = stand_in(time, first_start, last_end, *after, over.zone());
        stays = earlier + cctz::seconds(1) == last_end;
        position = position_of(times, earlier, over) + shift;
        if (!stays)
          refuse_faults(position);
      }
      if (!covers(times, position))
        throw no_row_error(from, times, position, over.label(time), over, is_beyond && !after);
      const auto row = row_from(times, position);
      if (row != times.rows.begin() && (row - 1)->start == row->start)
        throw input_error(from.place_of(row->row),
                          "{} are both for {}; if a column tells them apart, pick rows as in "
                          "'where: {{header: value}}'",
                          from.facts().has_lines ? fmt::format("this row and line {}",
                                                               from.place_of((row - 1)->row).line)
                                                 : "two rows",
                          over.label(time));
      const auto left = (end - time).count();
      const auto seconds = stays ? left : std::min(row->end() - position, left);
      shares.push_back({i, &*row, static_cast<double>(seconds) / (60.0 * over.step_minutes())});
      time += cctz::seconds(seconds);
    }
  }
  return shares;
}

std::vector<double> resample(const table& from, const timeline& times, const horizon& over,
                             std::span<const std::size_t> intervals,
                             const std::function<double(const timed_row&)>& value,
                             const std::optional<series_extent>& extent) {
  std::vector<double> means(intervals.size());
  for (const auto& [position, row, share] : shares_of(from, times, over, intervals, extent))
    means[position] += value(*row) * share;
  return means;
}

bool list_reaches(std::size_t count, const series_extent& extent, const horizon& over) {
  if (extent.after)
    return count > 0 && (extent.rolls || extent.given_over.start(0) <= over.start(0));
  return extent.rolls && count >= over.intervals();
}

std::size_t position_in_list(std::size_t count, const series_extent& extent, const horizon& over,
                             std::size_t interval) {
  const auto& own = extent.given_over;
  const auto length = static_cast<std::int64_t>(count);
  auto time = over.start(interval);
  if (extent.after && time >= own.start(count))
    time = stand_in(time, own.start(0), own.start(count), *extent.after, over.zone());
  return static_cast<std::size_t>((own.intervals_until(time) % length + length) % length);
}

horizon horizon_of(const std::optional<series_extent>& extent, const horizon& over) {
  return extent && extent->rolls ? extent->given_over : over;
}

std::string timeline_key(const time_overrides& given, const horizon& over) {
  return fmt::format("{} {} {} {} {} {} {} {} {}", given.zone ? given.zone->name() : "",
                     given.stamp ? static_cast<int>(*given.stamp) : -1,
                     given.until ? std::to_string(*given.until) : "", given.hold,
                     given.may_be_tariff, over.zone().name(), over.dated(), over.step_minutes(),
                     over.intervals());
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
