#pragma once

// Days, and rows for their hours, for the tests of time series.

#include "io/lists.hpp"
#include "io/series/series.hpp"
#include "io/series/timeline.hpp"
#include "io/time/calendar.hpp"

#include <fmt/core.h>

#include <numeric>

namespace cohort::core {

using numbers = std::vector<double>;

inline horizon berlin_day(std::string_view day, int step_minutes = 60) {
  return horizon::of_days(day, "Europe/Berlin", 1, step_minutes, {});
}

inline const auto winter = berlin_day("2027-01-15");

inline numbers read(std::string text, const horizon& over,
                    const std::vector<std::size_t>& intervals, quantity wanted = quantity::plain,
                    const std::string& column = "", double scale = 1) {
  series_reader reader(over);
  reader.add(table::parse(std::move(text), "series.csv"));
  return reader.read({"series.csv", column, scale}, wanted, intervals);
}

inline numbers read_whole(const horizon& over, const series_source& source, quantity wanted) {
  return series_reader(over).read(source, wanted, indices_below(over.intervals()));
}

inline double mean(const numbers& all) {
  return std::accumulate(all.begin(), all.end(), 0.0) / static_cast<double>(all.size());
}

/// A line for each hour, from 1 to 24, with the hour as {0}.
inline std::string hours(std::string_view line) {
  std::string lines;
  for (int hour = 1; hour <= 24; ++hour)
    lines += fmt::format(fmt::runtime(line), hour) + '\n';
  return lines;
}

} // namespace cohort::core
