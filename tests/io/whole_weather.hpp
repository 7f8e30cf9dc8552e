#pragma once

#include "io/series/weather.hpp"
#include "io/table/cell_grid.hpp"
#include "io/text.hpp"

namespace cohort::core {

/// Throws input_error unless all of it can be read.
inline environment parse_weather(std::string bytes, const std::filesystem::path& file,
                                 const horizon& over) {
  parsed_files files;
  series_keys keys;
  keys.cells.held = std::make_shared<const held_table>(held_table{.bytes = std::move(bytes)});
  auto read = salvage_weather(files, file, over, keys);
  if (read.fault)
    throw input_error(*read.fault);
  return std::move(read.known);
}

inline environment read_weather(const std::filesystem::path& file, const horizon& over) {
  return parse_weather(read_bytes(file), file, over);
}

} // namespace cohort::core
