#pragma once

#include "io/table/table.hpp"
#include "io/time/calendar.hpp"

#include <optional>

namespace cohort::core {

/// The zone of a table's times, where `labels`, the title or the publisher's habit tells it. The
/// labels are the headers of its columns of times. Throws input_error for what looks like a zone,
/// but is none that is known.
std::optional<cctz::time_zone> stated_zone(const table& in, std::string_view labels,
                                           const horizon& over);

/// "Europe/Berlin", "UTC" or "UTC+05:30"
std::string name_of_zone(const cctz::time_zone& zone);

/// Whether a key of JSON is such as `timezone`, `meta.tz` or `utc_offset`.
bool names_a_zone(std::string_view key);

} // namespace cohort::core
