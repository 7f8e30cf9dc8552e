#pragma once

#include "io/series/weather.hpp"
#include "io/text.hpp"

namespace cohort::core {

/// Throws input_error unless all of it can be read.
inline environment parse_weather(std::string bytes, const std::filesystem::path& file,
                                 const horizon& over) {
  auto read = salvage_weather(std::move(bytes), file, over);
  if (read.fault)
    throw input_error(*read.fault);
  return std::move(read.known);
}

inline environment read_weather(const std::filesystem::path& file, const horizon& over) {
  return parse_weather(read_bytes(file), file, over);
}

} // namespace cohort::core
