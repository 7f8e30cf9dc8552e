#pragma once

#include "io/timeline.hpp"

namespace cohort::core {

/// Gives sorted rows the durations that they do not state. Rows that keep a step last for that, so
/// that those which are left out leave a gap. Rows that keep none are written on change, and hold
/// until the next; it returns whether they are.
bool infer_durations(std::vector<timed_row>& rows, std::int64_t lone_row_seconds);

} // namespace cohort::core
