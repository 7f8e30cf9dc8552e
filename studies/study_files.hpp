#pragma once

#include "studies/run_record.hpp"
#include "studies/study.hpp"

#include <cohort/csv_style.hpp>

#include <array>

namespace cohort::core {

inline constexpr auto study_file_names =
    std::to_array<std::string_view>({"runs.csv", "ticks.csv", "members.csv", "study.html"});

/// Writes those files. Throws std::system_error, and the earlier ones then stay as they were.
void write_study(const std::filesystem::path& folder, const study& planned,
                 const study_results& results, csv_style style);

/// A line for each setting, with its number of runs and their means.
std::string study_summary(const study& planned, const study_results& results);

} // namespace cohort::core
