#include "io/infer/row_times.hpp"

#include "io/infer/header_words.hpp"
#include "io/infer/row_stamps.hpp"
#include "io/text.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

namespace cohort::core {
namespace {

using stamp_list = std::vector<stamped_row>;

std::int64_t unix_time(cctz::civil_second time, const cctz::time_zone& zone) {
  return cctz::convert(time, zone).time_since_epoch().count();
}

int clock_of(const stamped_row& each) {
  return each.stamp.clock_seconds.value_or(0);
}

bool has_clock(const stamp_list& rows, int seconds) {
  return std::ranges::any_of(rows,
                             [&](const auto& each) { return each.stamp.clock_seconds == seconds; });
}

/// What an end at 00:14:59 or 00:14 lacks to the quarter hour; 0 for any other time.
int short_of_boundary(int clock_seconds) {
  return clock_seconds % 300 == 299 ? 1 : clock_seconds % 900 == 840 ? 60 : 0;
}

/// Times that all stop just short of a boundary are ends. Returns whether they do.
bool round_up_ends(stamp_list& rows) {
  if (rows.size() < 2 || std::ranges::any_of(rows, [](const auto& each) {
        return short_of_boundary(clock_of(each)) == 0;
      }))
    return false;
  for (auto& each : rows)
    *each.stamp.clock_seconds += short_of_boundary(clock_of(each));
  return true;
}

/// Rows from 00:15 to a 00:00 fill whole days only if their times are ends.
bool run_like_ends(const stamp_list& rows) {
  return rows.size() > 2 && clock_of(rows.back()) == 0 && clock_of(rows[0]) > 0 &&
         clock_of(rows[0]) <= 4 * seconds_an_hour &&
         rows[1].stamp.civil() - rows[0].stamp.civil() == clock_of(rows[0]);
}

/// Gives rows of whole days their ends: the next day, or the next week or month where they come so.
/// A last day that a row names belongs to it unless the next row starts then.
void end_whole_days(stamp_list& rows) {
  std::set<cctz::diff_t> distances;
  bool includes_last_day = false;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto& [row, stamp, end] = rows[i];
    const auto next = i + 1 < rows.size() ? rows[i + 1].stamp.day : std::nullopt;
    if (next)
      distances.insert(*next - *stamp.day);
    if (end && end->day && !end->clock_seconds) {
      const bool is_whole_month = stamp.day->day() == 1 && (*end->day + 1).day() == 1;
      includes_last_day = includes_last_day || end->day == stamp.day ||
                          (next ? *end->day + 1 == *next : rows.size() == 1 && is_whole_month);
    }
  }
  const auto closest = distances.empty() ? 1 : *distances.begin();
  const bool is_monthly =
      closest >= 28 && closest <= 31 &&
      std::ranges::all_of(rows, [](const auto& each) { return each.stamp.day->day() == 1; });
  for (auto& [row, stamp, end] : rows)
    if (end && end->day && !end->clock_seconds)
      *end->day += includes_last_day ? 1 : 0;
    else if (!end && is_monthly)
      end = timestamp{cctz::civil_day(cctz::civil_month(*stamp.day) + 1), {}, {}};
    else if (!end)
      end = timestamp{*stamp.day + (closest == 7 ? 7 : 1), {}, {}};
}

/// Turns the numbers of hours into the times at which they start. On a day with 23 or 25 of them
/// they may count the hours as they pass, and not by the clock.
void start_numbered_hours(stamped_rows& read, const table& in, std::optional<stamp_kind> given,
                          timeline& times) {
  const auto& zone = times.zone;
  std::map<cctz::civil_day, int> last_clocks;
  for (const auto& each : read.rows)
    last_clocks[*each.stamp.day] = clock_of(each);
  const auto length_of = [&](cctz::civil_day day) {
    return unix_time(day + 1, zone) - unix_time(day, zone);
  };
  bool from_one = given ? given == stamp_kind::end : read.are_ends;
  if (!given && !from_one && !has_clock(read.rows, 0) && !has_word(read.labels, {"beginning"})) {
    from_one = has_clock(read.rows, seconds_a_day) ||
               std::ranges::any_of(last_clocks, [&](const auto& last) {
                 return last.second == length_of(last.first);
               });
    if (!from_one)
      throw input_error(in.place_of_header(),
                        "the hours have neither 0 nor 24, so they may count from 0 or from 1; say "
                        "'stamp: start' for the one or 'stamp: end' for the other");
  }
  stamp_list rows;
  for (auto each : read.rows) {
    const auto day = *each.stamp.day;
    const auto shift = from_one ? seconds_an_hour : 0;
    const auto passed = clock_of(each) - shift;
    each.stamp.clock_seconds = passed;
    if (length_of(day) != seconds_a_day && !each.stamp.utc_offset_seconds &&
        last_clocks[day] - shift + seconds_an_hour == length_of(day)) {
      each.stamp.utc_offset_seconds =
          static_cast<int>(unix_time(day, cctz::utc_time_zone()) - unix_time(day, zone));
    } else if (passed >= seconds_a_day + (from_one ? 0 : seconds_an_hour)) {
      times.faults.push_back(
          {unix_time(day, zone), unix_time(day + 1, zone), each.row,
           fmt::format("this day has no such hour in {}; name the times' zone with 'zone'",
                       name_of_zone(zone))});
      continue;
    }
    rows.push_back(each);
  }
  read.rows = std::move(rows);
}

/// How long a row says that it lasts; 0 where it names no plausible end.
std::int64_t stated_seconds(const stamped_row& each, const cctz::time_zone& zone) {
  if (!each.end)
    return 0;
  const auto& start = each.stamp;
  auto end = *each.end;
  if (!end.day && end.clock_seconds == 0)
    end.clock_seconds = seconds_a_day;
  end.day = end.day ? end.day : start.day;
  const auto until = end.civil() + short_of_boundary(end.clock_seconds.value_or(0));
  auto seconds = until - start.civil();
  if (start.utc_offset_seconds)
    seconds +=
        *start.utc_offset_seconds - end.utc_offset_seconds.value_or(*start.utc_offset_seconds);
  else if (seconds > std::int64_t{2} * seconds_an_hour) // Shorter ones may lie in a doubled hour.
    seconds = unix_time(until, zone) - unix_time(start.civil(), zone);
  return std::max<std::int64_t>(0, seconds);
}

/// The instants that a time may mean, the earliest first. An end may be written by the clock that
/// ran until then.
std::vector<std::int64_t> instants_of(const timestamp& stamp, const cctz::time_zone& zone,
                                      bool is_end) {
  if (stamp.utc_offset_seconds)
    return {stamp.civil() - cctz::civil_second() - *stamp.utc_offset_seconds};
  if (!stamp.clock_seconds)
    return {unix_time(stamp.civil(), zone)};
  std::vector<std::int64_t> found;
  for (int early = 0; early <= (is_end ? 1 : 0); ++early)
    if (const auto when = zone.lookup(stamp.civil() - early);
        when.kind != cctz::time_zone::civil_lookup::SKIPPED)
      for (const auto time : {when.pre, when.post})
        found.push_back(time.time_since_epoch().count() + early);
  std::ranges::sort(found);
  return found;
}

/// Of two rows for a clock time that comes twice, the first is the earlier. A lone one is the
/// earlier until the rows have passed that. A time that the clocks skip spoils its day, or the
/// whole summer where the rows run on through it in a zone that the user has not named.
void place_in_zone(const table& in, const stamp_list& stamped, const cctz::time_zone& zone,
                   bool is_zone_given, timeline& times) {
  std::optional<std::vector<std::size_t>> values;
  std::map<cctz::civil_second, std::size_t> doubled;
  auto& rows = times.rows;
  for (const auto& each : stamped) {
    const auto instants = instants_of(each.stamp, zone, times.stamps == stamp_kind::end);
    if (!instants.empty()) {
      const auto next =
          rows.empty() ? instants.begin() : std::ranges::upper_bound(instants, rows.back().start);
      rows.push_back(
          {each.row, next == instants.end() ? instants.back() : *next, stated_seconds(each, zone)});
      if (instants.front() == instants.back())
        continue;
      if (const auto [first, is_new] = doubled.emplace(each.stamp.civil(), rows.size() - 1);
          !is_new) {
        rows[first->second].start = instants.front();
        rows.back().start = instants.back();
      }
      continue;
    }
    if (!values)
      values = value_columns(in);
    const auto day = cctz::civil_day(each.stamp.civil());
    const auto start = unix_time(day, zone);
    // ENTSO-E keeps an empty row for the hour.
    if (std::ranges::none_of(*values,
                             [&](auto column) { return in.is_number(each.row, column); }) ||
        (!times.faults.empty() && times.faults.back().start == start))
      continue;
    cctz::time_zone::civil_transition autumn;
    const bool ignores_summer = !is_zone_given && !rows.empty() && rows.back().start >= start &&
                                zone.next_transition(cctz::convert(day + 1, zone), &autumn);
    times.faults.push_back(
        {start, unix_time(ignores_summer ? autumn.from : day + 1, zone), each.row,
         fmt::format("this time does not exist in {0}, where the clocks jump over it; give the "
                     "'zone' {0} if the times follow those clocks, or else one such as UTC+1",
                     zone.name())});
  }
}

/// An unreadable row spoils the gap between its neighbours, or the earlier of them if there is
/// none.
void spoil_around(const std::vector<unreadable_row>& unreadable, timeline& times) {
  if (unreadable.empty())
    return;
  auto by_row = times.rows;
  std::ranges::sort(by_row, {}, &timed_row::row);
  for (const auto& [row, cause] : unreadable) {
    const auto below = std::ranges::upper_bound(by_row, row, {}, &timed_row::row);
    if (below == by_row.begin() || below == by_row.end()) {
      const auto& edge = below == by_row.begin() ? by_row.front() : by_row.back();
      const bool is_before =
          edge.start == times.rows.front().start && (by_row.size() > 1 || below == by_row.begin());
      const auto start = is_before ? edge.start - edge.seconds : edge.end();
      times.faults.push_back({start, start + edge.seconds, row, cause});
      continue;
    }
    const auto [earlier, later] =
        std::ranges::minmax({*(below - 1), *below}, {}, &timed_row::start);
    times.faults.push_back(
        {earlier.end() < later.start ? earlier.end() : earlier.start, later.start, row, cause});
  }
}

/// Clock times are a profile for every day, by the clock of their offset if all have the same. With
/// several they are those of the horizon's first day. Returns whether they say anything certain.
bool settle_clock_times(stamp_list& rows, const horizon& over, std::optional<std::size_t> until,
                        timeline& times) {
  if (run_like_ends(rows))
    rows.back().stamp.clock_seconds = seconds_a_day;
  std::set<std::optional<int>> offsets;
  std::set<std::pair<int, std::optional<int>>> distinct;
  for (const auto& each : rows) {
    offsets.insert(each.stamp.utc_offset_seconds);
    if (!distinct.emplace(clock_of(each), each.stamp.utc_offset_seconds).second)
      return false; // Those of several days, or of a long one.
  }
  if (offsets.size() > 1 && over.dated()) {
    for (auto& each : rows)
      each.stamp.day = cctz::civil_day(over.local_start(0));
    return true;
  }
  if (until && over.dated()) {
    const auto offset = *offsets.begin();
    const auto now = cctz::convert(over.start(*until), offset ? fixed_zone(*offset) : times.zone);
    for (auto& each : rows) {
      each.stamp.day = cctz::civil_day(now);
      *each.stamp.day -= each.stamp.civil() > now ? 1 : 0;
    }
    std::ranges::sort(rows, {}, [](const auto& each) { return each.stamp.civil(); });
    return true;
  }
  times.repeats = recurrence::daily;
  if (const auto offset = *offsets.begin())
    times.zone = fixed_zone(*offset);
  for (auto& each : rows)
    each.stamp.utc_offset_seconds.reset();
  std::ranges::sort(rows, {}, clock_of);
  return true;
}

/// Finds what the times mark, and leaves them as plain times.
void settle_stamps(stamped_rows& read, const table& in, std::optional<stamp_kind> given,
                   timeline& times) {
  auto& rows = read.rows;
  const bool has_ends = rows.front().end.has_value();
  if (read.are_hour_numbers && rows.front().stamp.day) {
    start_numbered_hours(read, in, given, times);
  } else if (has_ends) {
    times.stamps = stamp_kind::range;
  } else {
    const bool says_start =
        has_word(read.labels, {"start", "starting", "begin", "beginning", "beginn", "from", "von",
                               "anfang", "ab", "startzeit", "starttime"});
    const bool stop_short =
        given != stamp_kind::start && (given || !says_start) && round_up_ends(rows);
    const bool are_ends =
        read.are_ends || stop_short || (has_clock(rows, seconds_a_day) && !has_clock(rows, 0));
    times.stamps = given.value_or(are_ends ? stamp_kind::end : stamp_kind::start);
    times.may_mark_ends = !given && !are_ends && !says_start && run_like_ends(rows);
  }
  if (times.stamps != stamp_kind::end && std::ranges::all_of(rows, [](const auto& each) {
        return each.stamp.day && !each.stamp.clock_seconds;
      }))
    end_whole_days(rows);
}

/// A tariff has a few uneven clock times. Where most keep one step, rows may be missing instead.
bool is_like_a_tariff(const timeline& times) {
  std::map<std::int64_t, std::size_t> counts; // Of each distance between two rows.
  for (std::size_t i = 1; i < times.rows.size(); ++i)
    if (++counts[times.rows[i].start - times.rows[i - 1].start] >
        std::max<std::size_t>(1, (times.rows.size() - 1) / 2))
      return false;
  return times.on_change || (!counts.empty() && counts.begin()->first > seconds_an_hour);
}

/// Each clock time holds until the next, and the last one over midnight.
void hold_around_the_clock(timeline& times) {
  auto& rows = times.rows;
  times.on_change = true;
  for (std::size_t i = 0; i < rows.size(); ++i)
    rows[i].seconds =
        (i + 1 < rows.size() ? rows[i + 1].start : rows[0].start + seconds_a_day) - rows[i].start;
  if (const auto last = rows.back(); rows[0].start > 0)
    rows.insert(rows.begin(), {last.row, last.start - seconds_a_day, last.seconds});
}

} // namespace

std::optional<timeline> read_timeline(const table& from, const horizon& over,
                                      const time_overrides& given) {
  const auto zone_by = [&](std::string_view labels) {
    return given.zone ? given.zone : stated_zone(from, labels, over);
  };
  if (const auto at = find_time_columns(from);
      !at.date && !at.year && at.month && at.day && at.hour)
    return read_typical_year(from,
                             zone_by(labels_of(from, *at.hour)).value_or(standard_time(over)));

  auto read = read_stamps(from);
  auto& rows = read.rows;
  if (rows.empty())
    return std::nullopt;
  timeline times;
  times.has_own_offsets = std::ranges::all_of(
      rows, [](const auto& each) { return each.stamp.utc_offset_seconds.has_value(); });
  times.zone = times.has_own_offsets ? over.zone() : zone_by(read.labels).value_or(over.zone());
  if (!rows.front().stamp.day && !settle_clock_times(rows, over, given.until, times)) {
    if (!read.unreadable.empty())
      throw input_error(from.place_of(read.unreadable[0].row), read.unreadable[0].cause);
    return std::nullopt;
  }
  if (rows.front().stamp.civil() > rows.back().stamp.civil())
    std::ranges::reverse(rows);
  settle_stamps(read, from, from.facts().stamps_are_starts ? std::nullopt : given.stamp, times);
  place_in_zone(from, rows, times.repeats == recurrence::daily ? cctz::utc_time_zone() : times.zone,
                given.zone.has_value(), times);
  if (times.rows.empty())
    throw input_error(from.place_of(0),
                      times.faults.empty() ? "no row has a value" : times.faults[0].cause);
  times.on_change = put_in_order(times.rows, times.stamps == stamp_kind::end,
                                 std::int64_t{60} * over.step_minutes(), given.hold);
  if (times.repeats == recurrence::daily && times.stamps == stamp_kind::start &&
      (given.hold || (given.may_be_tariff && is_like_a_tariff(times))))
    hold_around_the_clock(times);
  spoil_around(read.unreadable, times);
  return times;
}

} // namespace cohort::core
