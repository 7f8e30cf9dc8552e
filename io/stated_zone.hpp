#pragma once

#include "io/calendar.hpp"
#include "io/table.hpp"

#include <optional>

namespace cohort::core {

cctz::time_zone fixed_zone(int utc_offset_seconds);

/// The zone of a table's times, where `labels`, the title or the publisher's habit tells it. The
/// labels are the headers of its columns of times. Throws input_error for what looks like a zone,
/// but is none that is known.
std::optional<cctz::time_zone> stated_zone(const table& in, std::string_view labels,
                                           const horizon& over);

/// "Europe/Berlin", "UTC" or "UTC+05:30"
std::string name_of_zone(const cctz::time_zone& zone);

} // namespace cohort::core
