#pragma once

// When a scenario's start has moved forward, a re-plan still begins where the first plan did. The
// intervals before the new start are called the lead. A new re-plan refuses a series that does not
// cover the lead. A stored re-plan must open with such a series too, so these functions supply the
// missing numbers.

#include "io/time/calendar.hpp"
#include "models/schedule_table.hpp"

namespace cohort::core {

/// Those of some intervals that follow the lead, counted from its end.
std::vector<std::size_t> own_part(std::span<const std::size_t> intervals, const horizon& over);

/// Numbers for that part, with one more for each interval in the lead: that of the same time on a
/// later day, or else the first.
std::vector<double> guess_lead(const std::vector<double>& own,
                               std::span<const std::size_t> intervals, const horizon& over);

/// Schedules that lack the lead get zeros there.
schedule_table with_idle_lead(schedule_table rows, const horizon& over);

/// Reads with the lead, and without it if that is refused.
template <class Whole, class Own>
auto whole_or_else(const horizon& over, Whole read_whole, Own read_own) {
  try {
    return read_whole();
  } catch (const input_error&) {
    if (over.lead() == 0)
      throw;
    return read_own();
  }
}

} // namespace cohort::core
