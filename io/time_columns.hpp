#pragma once

#include "io/timeline.hpp"
#include "io/timestamp.hpp"

#include <optional>

namespace cohort::core {

/// The columns that hold no dates, clock times or parts of them.
std::vector<std::size_t> value_columns(const table& in);

struct stamped_row {
  std::size_t row = 0;
  timestamp stamp;
  std::int64_t stated_seconds = 0; ///< 0 where the row names no plausible end.
};

/// The times that a table's rows state. Either each has a day, or none has.
struct stamped_rows {
  std::vector<stamped_row> rows; ///< None where the table has no times.
  std::size_t column = 0;        ///< Whose header may name the zone.
  bool mark_ends = false;
};

/// Throws input_error for a time that is unreadable or ambiguous.
stamped_rows read_stamps(const table& in);

/// The column of hours, where the table has months, days and hours but no years.
std::optional<std::size_t> hour_of_typical_year(const table& in);

/// A typical year from columns of month, day and hour, with hours from 0 to 23 or from 1 to 24.
timeline read_typical_year(const table& from, const cctz::time_zone& zone, int rows_an_hour = 1);

} // namespace cohort::core
