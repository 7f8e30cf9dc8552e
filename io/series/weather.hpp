#pragma once

#include "io/input_error.hpp"
#include "io/series/file_reading.hpp"
#include "io/series/parsed_files.hpp"
#include "io/series/series_keys.hpp"
#include "io/time/calendar.hpp"
#include "models/environment.hpp"
#include "models/random.hpp"

#include <filesystem>
#include <optional>
#include <string>

namespace cohort::core {

/// From an EPW file, a DWD test reference year, or any table with times and a temperature: as much
/// as can be read, for a fleet that may not need the rest. With a fault it has no temperature,
/// which every unit that minds the sun's warmth needs too. A file that cannot be opened throws
/// input_error.
struct partial_weather {
  environment known;
  std::optional<input_error> fault{};
  std::vector<file_reading> readings{};
};
partial_weather salvage_weather(parsed_files& files, const std::filesystem::path& file,
                                const horizon& over, const series_keys& keys = {},
                                std::string_view temperature_column = {});

/// Made-up weather that is typical of the season in Germany, with temperature and radiation.
/// A horizon without a date gets a day of the heating season.
environment typical_weather(const horizon& over, random_stream random);

} // namespace cohort::core
