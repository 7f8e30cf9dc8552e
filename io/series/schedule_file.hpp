#pragma once

#include "io/series/file_reading.hpp"
#include "io/series/series_keys.hpp"
#include "io/time/calendar.hpp"
#include "models/schedule_table.hpp"

#include <cstddef>
#include <filesystem>
#include <string>

namespace cohort::core {

/// Whether each row or each column of a file is a schedule.
enum class table_layout { whichever_fits, rows, columns };

struct schedule_file {
  schedule_table schedules;
  file_reading reading;
};

/// At least one schedule of `intervals` finite numbers, from a .npy file or a table.
/// Throws input_error.
schedule_file parse_schedules(std::string bytes, const std::filesystem::path& file,
                              const horizon& over,
                              table_layout layout = table_layout::whichever_fits,
                              const series_keys& keys = {});

} // namespace cohort::core
