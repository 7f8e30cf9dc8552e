#include "io/infer/schedule_times.hpp"

#include <algorithm>
#include <cmath>

#include "io/infer/row_times.hpp"
#include "io/input_error.hpp"
#include "io/lists.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

namespace cohort::core {
namespace {

/// What a column of plain numbers counts in: seconds, or 0 for the table's own steps.
std::optional<double> counted_seconds(const table& in, std::size_t column) {
  const auto words = words_of(in.header(column));
  if (words.empty() || !is_named_as_time(in, column))
    return std::nullopt;
  for (const auto& word : {words.back(), words.front()}) {
    if (is_one_of(word, {"minute", "minutes", "minuten", "min"}))
      return 60;
    if (is_one_of(word, {"second", "seconds", "sekunden", "sec", "s"}))
      return 1;
    if (is_one_of(word, {"hour", "hours", "stunde", "stunden", "h"}))
      return seconds_an_hour;
  }
  return is_one_of(words.back(), {"t", "step", "timestep", "interval", "period"})
             ? std::optional{0.0}
             : std::nullopt;
}

/// From the only column that counts time, if its numbers are all different and evenly spaced.
std::optional<timeline> counted_timeline(const table& in, const horizon& over) {
  for (std::size_t column = 0; column < in.columns() && in.rows() > 1; ++column) {
    const auto seconds = counted_seconds(in, column);
    std::vector<std::pair<double, std::size_t>> counts;
    for (std::size_t row = 0; seconds && row < in.rows() && in.is_number(row, column); ++row)
      counts.emplace_back(in.number(row, column), row);
    if (counts.size() < in.rows())
      continue;
    const bool ascends = std::ranges::is_sorted(counts);
    std::ranges::sort(counts);
    const double step = counts[1].first - counts[0].first;
    const auto is_uneven = [&](const auto& one, const auto& next) {
      return std::abs(next.first - one.first - step) > 0.02 * step;
    };
    if (step == 0 || step * *seconds > seconds_a_day)
      continue;
    if (const auto gap = std::ranges::adjacent_find(counts, is_uneven); gap != counts.end()) {
      if (!ascends) // As hours do that pass midnight.
        continue;
      throw input_error(in.place_of((gap + 1)->second), "{} goes from {} to {}, but its step is {}",
                        in.describe(column), gap->first, (gap + 1)->first, step);
    }
    const auto step_seconds = *seconds == 0
                                  ? std::int64_t{60} * over.step_minutes()
                                  : std::max(1LL, 60 * std::llround(step * *seconds / 60));
    timeline times;
    for (const auto& [count, row] : counts)
      times.rows.push_back(
          {row, over.start(0).time_since_epoch().count() + std::ssize(times.rows) * step_seconds,
           step_seconds});
    return times;
  }
  return std::nullopt;
}

/// Labels that are no usable times say nothing.
std::optional<timeline> labelled_timeline(const table& in, const horizon& over,
                                          const time_overrides& given) {
  try {
    return read_timeline(in, over, given);
  } catch (const input_error& refusal) {
    if (has_part(refusal.cause, "'zone'"))
      throw;
    return std::nullopt;
  }
}

/// Whether rows that do not cover the horizon can stand for it: they leave no gap, and are of
/// another day, of no day, or stamped at their ends.
bool can_be_moved(const timeline& times, const horizon& over) {
  const auto leaves_gap = [](const timed_row& one, const timed_row& next) {
    return one.end() != next.start;
  };
  if (std::ranges::adjacent_find(times.rows, leaves_gap) != times.rows.end())
    return false;
  const auto& first = times.rows.front();
  const auto start = over.start(0).time_since_epoch().count();
  const auto end = over.start(over.intervals()).time_since_epoch().count();
  return !over.dated() || times.repeats != recurrence::none || first.start >= end ||
         times.rows.back().end() <= start ||
         (first.start == start + first.seconds &&
          (times.may_mark_ends || (times.zone == over.zone() && !times.has_own_offsets)));
}

} // namespace

bool is_named_as_time(const table& in, std::size_t column) {
  const auto words = words_of(in.header(column));
  const auto is_of_time = [](std::string_view word) {
    return is_one_of(
        word, {"t",        "ts",      "time",        "timestamp", "datetime", "date",   "datum",
               "zeit",     "uhrzeit", "zeitstempel", "unix",      "unixtime", "epoch",  "year",
               "jahr",     "month",   "monat",       "day",       "tag",      "hour",   "hours",
               "stunde",   "stunden", "minute",      "minutes",   "minuten",  "second", "seconds",
               "sekunden", "step",    "timestep",    "interval",  "period",   "elapsed"});
  };
  const auto goes_with_time = [&](std::string_view word) {
    return is_of_time(word) || is_one_of(word, {"s", "sec", "ms", "min", "h", "utc", "local", "in",
                                                "of", "start", "end", "since", "after", "from",
                                                "midnight", "offset", "seit", "mitternacht"});
  };
  return std::ranges::any_of(words, is_of_time) && std::ranges::all_of(words, goes_with_time);
}

std::optional<interval_order> rows_by_time(const table& in, const horizon& over,
                                           const time_overrides& given) {
  auto times = labelled_timeline(in, over, given);
  const bool is_counted = !times;
  if (is_counted)
    times = counted_timeline(in, over);
  if (!times)
    return std::nullopt;

  const auto step = std::int64_t{60} * over.step_minutes();
  const auto seconds = std::ranges::min(times->rows, {}, &timed_row::seconds).seconds;
  if (seconds % step != 0)
    throw input_error(in.place_of(0),
                      "the table's times are {:g} minutes apart, which is no multiple of the "
                      "horizon's {}; a schedule is never averaged",
                      static_cast<double>(seconds) / 60, over.step_minutes());
  if (!is_counted) {
    try {
      const auto matched =
          resample(in, *times, over, indices_below(over.intervals()),
                   [](const timed_row& timed) { return static_cast<double>(timed.row); });
      const auto nearest = [](double row) -> std::size_t { return std::llround(row); };
      return interval_order{vector_of(matched, nearest), std::move(times)};
    } catch (const input_error&) {
      if (times->rows.size() * (seconds / step) != over.intervals() || !can_be_moved(*times, over))
        throw;
    }
  }
  if (times->rows.size() * (seconds / step) != over.intervals())
    throw input_error(in.place_of(0),
                      "the table has {} rows of {} minutes, but the horizon has {} intervals of {}",
                      times->rows.size(), seconds / 60, over.intervals(), over.step_minutes());
  std::vector<std::size_t> rows;
  for (const auto& timed : times->rows)
    rows.insert(rows.end(), seconds / step, timed.row);
  return interval_order{std::move(rows)};
}

std::optional<interval_order> columns_by_time(const table& in, std::size_t first, std::size_t count,
                                              const horizon& over, const time_overrides& given) {
  cell_grid turned({.file = in.file(), .has_lines = false});
  for (auto column = first; column < first + count; ++column) {
    if (!spells_time(in.header(column)))
      return std::nullopt;
    turned.begin_row();
    turned.add_text(in.header(column));
    turned.add_number(0);
  }
  try {
    const table times(std::move(turned));
    return times.rows() == count ? rows_by_time(times, over, given) : std::nullopt;
  } catch (const input_error& refusal) {
    throw input_error(in.place_of_header(), refusal.cause);
  }
}

} // namespace cohort::core
