#pragma once

#include "io/calendar.hpp"
#include "io/series_keys.hpp"
#include "problem/plan.hpp"

#include <filesystem>

namespace cohort::core {

/// What each product's members have delivered together, by a file with a row or a column for each
/// unit. Throws input_error, which names the members that are missing and the units that are
/// unknown.
per_product read_metering(const std::filesystem::path& file, const problem& task,
                          const horizon& day, const plan& result, const series_keys& keys = {});

} // namespace cohort::core
