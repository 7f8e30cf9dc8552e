#pragma once

#include "io/plan/plan_json.hpp"
#include "io/series/series_keys.hpp"
#include "io/time/calendar.hpp"
#include "problem/plan.hpp"

#include <filesystem>

namespace cohort::core {

/// Each unit's power over the horizon: wherever it counts towards a product, and with a market
/// wherever else it has a reading. It is NaN in the other intervals, and may be empty if those are
/// all. The file has a row or a column for each unit, or a row for each reading. Throws
/// input_error, which names the members that are missing, the units that are unknown, or impossible
/// power.
std::vector<schedule> read_metering(const std::filesystem::path& file, const problem& task,
                                    const horizon& day, const plan& result,
                                    const metering_keys& keys = {}, std::size_t threads = 0);

/// Each unit's metered power in the first `until` intervals: empty for a unit that is not in the
/// file, and NaN before its first value and after its last. Throws input_error, also for an unknown
/// unit and for a file that has nothing for those intervals. A cell such as "n/a" is refused too,
/// unless the `earlier` re-plan knew that its unit had failed by then.
std::vector<schedule> read_metered_past(const std::filesystem::path& file, const problem& task,
                                        const horizon& day, std::size_t until,
                                        const metering_keys& keys,
                                        const revision_record* earlier = nullptr,
                                        std::size_t threads = 0);

} // namespace cohort::core
