#include "io/series/timeline.hpp"
#include "io/time/timestamp.hpp"

#include <algorithm>
#include <limits>

namespace cohort::core {
namespace {

/// Rows that follow each other at the same distance.
struct even_run {
  std::size_t first = 0;
  std::size_t count = 0;
  std::int64_t distance = 0;
};

/// A logger's clock jitters, a day may have 25 hours, and months differ.
bool is_same_step(std::int64_t one, std::int64_t other) {
  return 8 * std::abs(one - other) <= std::max(one, other);
}

/// Doubled rows, at no distance, belong to none.
std::vector<even_run> even_runs(const std::vector<timed_row>& rows) {
  std::vector<even_run> runs;
  for (std::size_t i = 0; i + 1 < rows.size(); ++i) {
    const auto distance = rows[i + 1].start - rows[i].start;
    if (distance == 0)
      continue;
    if (runs.empty() || !is_same_step(runs.back().distance, distance))
      runs.push_back({i, 0, distance});
    ++runs.back().count;
  }
  return runs;
}

/// Rows keep a step if most repeat a distance, or if many follow at the shortest distance and the
/// others at its multiples.
bool keep_a_step(const std::vector<even_run>& runs, std::int64_t shortest) {
  std::size_t all = 0;
  std::size_t repeating = 0;
  std::size_t closest = 0;
  bool on_grid = shortest % 60 == 0;
  for (const auto& run : runs) {
    all += run.count;
    repeating += run.count > 1 ? run.count : 0;
    closest += run.distance == shortest ? run.count : 0;
    on_grid = on_grid && run.distance % shortest == 0;
  }
  return all < 2 || 2 * repeating > all || (on_grid && 4 * closest >= all);
}

/// The shortest distance that repeats, up to the first run that is beyond chance.
std::int64_t first_step_of(const std::vector<even_run>& runs, std::int64_t shortest) {
  auto step = std::numeric_limits<std::int64_t>::max();
  for (const auto& run : runs) {
    step = run.count > 1 ? std::min(step, run.distance) : step;
    if (run.count >= 4)
      return step;
  }
  return shortest;
}

/// Whether a run at a longer distance than before is a new step, and not rows left out in turns.
bool is_longer_step(const even_run& run, bool is_at_edge, std::int64_t first_step) {
  const auto seconds = run.distance * static_cast<std::int64_t>(run.count);
  return (run.count >= 4 && (seconds >= seconds_a_day || is_same_step(run.distance, first_step))) ||
         (is_at_edge && run.count >= (run.distance == seconds_an_hour ? 2 : 8));
}

/// Sorted rows that keep a step last for that, so that those which are left out leave a gap. Rows
/// that keep none are written on change, and hold until the next; it returns whether they are.
bool infer_durations(std::vector<timed_row>& rows, std::int64_t lone_row_seconds, bool hold) {
  const auto runs = even_runs(rows);
  const auto shortest =
      runs.empty() ? lone_row_seconds : std::ranges::min(runs, {}, &even_run::distance).distance;
  const auto is_unstated = [](const timed_row& row) { return row.seconds == 0; };
  const bool on_change = std::ranges::all_of(rows, is_unstated) && !keep_a_step(runs, shortest);
  const auto first_step = first_step_of(runs, shortest);
  auto step = on_change ? lone_row_seconds : first_step;
  auto run = runs.begin();
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (run != runs.end() && run->first == i) {
      const bool is_at_edge = run == runs.begin() || run + 1 == runs.end();
      const bool is_shorter = run->distance < step && run->count > 1;
      if (!on_change && (is_shorter || is_longer_step(*run, is_at_edge, first_step)))
        step = run->distance;
      ++run;
    }
    const auto to_next = i + 1 < rows.size() ? rows[i + 1].start - rows[i].start : 0;
    auto& seconds = rows[i].seconds;
    if (seconds == 0)
      seconds = to_next > 0 && (hold || on_change || is_same_step(to_next, step)) ? to_next : step;
    seconds = to_next > 0 ? std::min(to_next, seconds) : seconds;
  }
  return on_change;
}

} // namespace

bool put_in_order(std::vector<timed_row>& rows, bool times_are_ends, std::int64_t lone_row_seconds,
                  bool hold) {
  // Seen backwards, an end is a start.
  if (times_are_ends)
    for (auto& row : rows)
      row.start = -row.start;
  std::ranges::stable_sort(rows, {}, &timed_row::start);
  const bool on_change = infer_durations(rows, lone_row_seconds, hold);
  if (times_are_ends) {
    for (auto& row : rows)
      row.start = -row.end();
    std::ranges::stable_sort(rows, {}, &timed_row::start);
  }
  return on_change;
}

} // namespace cohort::core
