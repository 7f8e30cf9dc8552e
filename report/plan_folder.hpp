#pragma once

#include "cohda/plan.hpp"

#include <filesystem>
#include <span>
#include <string>

namespace cohort {

inline constexpr std::string_view plan_file_name = "plan.json";
inline constexpr std::string_view schedules_file_name = "schedules.csv";

/// Creates the folder, and tries whether a plan can be written there. Throws std::system_error.
void prepare_plan_folder(const std::filesystem::path& folder);

/// Writes a plan's files into a prepared folder, with a label for each interval. Throws
/// std::system_error, and an earlier plan then stays as it was.
void write_plan(const std::filesystem::path& folder, const problem& task, const plan& result,
                std::span<const std::string> labels, std::size_t threads = 0);

} // namespace cohort
