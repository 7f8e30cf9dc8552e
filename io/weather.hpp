#pragma once

#include "io/calendar.hpp"
#include "models/environment.hpp"
#include "models/random.hpp"

#include <filesystem>
#include <string>

namespace cohort::core {

/// The weather from an EPW file, a DWD test reference year or station file, an Open-Meteo
/// download, or any table with times and a temperature. Throws input_error.
environment read_weather(const std::filesystem::path& file, const horizon& over);
environment parse_weather(std::string bytes, const std::filesystem::path& file,
                          const horizon& over);

/// Made-up weather that is typical of the season in Germany, with temperature and radiation.
/// A horizon without a date gets a day of the heating season.
environment typical_weather(const horizon& over, random_stream random);

} // namespace cohort::core
