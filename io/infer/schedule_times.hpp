#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "io/series/timeline.hpp"
#include "io/time/calendar.hpp"

// The times in a table of schedules. They put its intervals in order, and stretch longer ones.

namespace cohort::core {

/// Whether a column's header says that it holds times or parts of them.
bool is_named_as_time(const table& in, std::size_t column);

struct interval_order {
  std::vector<std::size_t> positions; ///< The row or column for each interval of the horizon.
  std::optional<timeline> times{};    ///< Where they were matched by time, and not only sorted.
};

/// Where the schedules are columns: the row for each interval of the horizon, unless the table has
/// no times. Throws input_error where its times cannot be those of the horizon.
std::optional<interval_order> rows_by_time(const table& in, const horizon& over,
                                           const time_overrides& given);

/// Where they are rows: the same for so many columns from `first` on, counted from there.
std::optional<interval_order> columns_by_time(const table& in, std::size_t first, std::size_t count,
                                              const horizon& over, const time_overrides& given);

} // namespace cohort::core
