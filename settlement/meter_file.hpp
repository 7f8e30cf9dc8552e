#pragma once

#include "io/series/series_keys.hpp"
#include "io/time/calendar.hpp"
#include "problem/problem.hpp"

#include <filesystem>
#include <functional>
#include <map>

namespace cohort::core {

/// The metering of some units, in any of its layouts. Its readers take the index of a unit that has
/// a position, and throw input_error.
struct meter_file {
  std::map<std::size_t, std::size_t> positions{}; ///< The row or column of each unit that it has.
  std::vector<std::string> unknown{};             ///< The names that are no unit's.
  /// By unit, the header of its numbers if that calls them consumption and no `scale` is given.
  std::map<std::size_t, std::string> consumption_headers{};
  /// Whether each number belongs to one interval, even in a file that covers only some.
  bool has_times = true;

  /// The power in each of some intervals, which ascend.
  std::function<std::vector<double>(std::size_t unit, std::span<const std::size_t> intervals)>
      read{};

  /// The same for all before `until`, with NaN before the unit's first value and after its last.
  /// Before `silent_from` only empty cells are left out so, and one such as "n/a" is refused.
  std::function<schedule(std::size_t unit, std::size_t until, std::size_t silent_from)> read_past{};
};

/// Gives the next part of a file's metering, or none at its end. No unit is in two parts, and each
/// may be read on another thread. Only a long file with a row for each unit has more than one.
using meter_parts = std::function<std::optional<meter_file>()>;

/// With `past`, only `read_past` may be called, and up to that interval. The problem and the
/// horizon must outlive the result. It and its parts throw input_error.
meter_parts open_meter_file(const std::filesystem::path& file, const problem& task,
                            const horizon& day, metering_keys keys,
                            std::optional<std::size_t> past = {});

} // namespace cohort::core
