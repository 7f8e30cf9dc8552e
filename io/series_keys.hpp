#pragma once

#include "io/measure.hpp"

#include <cctz/time_zone.h>

#include <optional>
#include <string>

namespace cohort::core {

/// What a row's time marks.
enum class stamp_kind { start, end, range };

/// What a scenario says of a file's times. It wins over what the file suggests.
struct time_overrides {
  std::optional<cctz::time_zone> zone{};
  std::optional<stamp_kind> stamp{};
  /// Bare clock times are the latest such up to this interval's start, and no profile for each day.
  std::optional<std::size_t> until{};
};

/// The same for its numbers too.
struct series_keys {
  time_overrides times{};
  std::optional<measure> unit{};
  std::optional<bool> cumulative{};
  std::string sheet{}; ///< Of a workbook.
};

} // namespace cohort::core
