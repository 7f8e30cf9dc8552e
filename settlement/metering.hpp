#pragma once

#include "io/plan/plan_json.hpp"
#include "io/series/series_keys.hpp"
#include "io/time/calendar.hpp"
#include "problem/plan.hpp"

#include <filesystem>

namespace cohort::core {

struct metering {
  /// What each member has delivered in each interval of its product's window, and 0 before it
  /// joined.
  std::vector<std::vector<double>> delivered_kw{};
  /// With a market, each unit's power over the horizon. It is NaN in an interval without a reading,
  /// and empty for a unit that is not in the file.
  std::vector<schedule> power_kw{};
};

/// The file has a row or a column for each unit, or a row for each reading. Throws input_error,
/// which names the members that are missing, the units that are unknown, or impossible power.
metering read_metering(const std::filesystem::path& file, const problem& task, const horizon& day,
                       const plan& result, const metering_keys& keys = {}, std::size_t threads = 0);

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
