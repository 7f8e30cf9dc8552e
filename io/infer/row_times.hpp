#pragma once

#include "io/infer/stated_zone.hpp"
#include "io/series/series_keys.hpp"
#include "io/series/timeline.hpp"

#include <optional>

namespace cohort::core {

/// The rows' times, where the table has any. They are in the horizon's zone unless the file or
/// `given` says otherwise. Throws input_error for times that are unreadable or ambiguous; a few bad
/// rows only spoil their own stretch of the timeline.
std::optional<timeline> read_timeline(const table& from, const horizon& over,
                                      const time_overrides& given = {});

} // namespace cohort::core
