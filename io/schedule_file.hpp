#pragma once

#include "io/calendar.hpp"
#include "models/schedule_table.hpp"

#include <cstddef>
#include <filesystem>
#include <string>

namespace cohort::core {

/// Whether each row or each column of a file is a schedule.
enum class table_layout { whichever_fits, rows, columns };

/// At least one schedule of `intervals` finite numbers, from a .npy file or a text table.
/// Throws input_error.
schedule_table read_schedules(const std::filesystem::path& file, const horizon& over,
                              table_layout layout = table_layout::whichever_fits);
schedule_table parse_schedules(std::string bytes, const std::filesystem::path& file,
                               const horizon& over, table_layout layout);

} // namespace cohort::core
