#pragma once

#include <compare>
#include <span>
#include <string>
#include <vector>

namespace cohort::core {

/// How a series was taken from a file, for the user to check. What does not apply is empty.
struct series_reading {
  std::string file;
  std::string column;  ///< Its header, or its number from 1.
  std::string unit{};  ///< That it was converted from, or else taken to be in.
  std::string zone{};  ///< "Europe/Berlin", "UTC+01:00" or "each row's own"
  std::string stamp{}; ///< "start", "end" or "start and end"
  bool is_unit_stated = false;
  bool cumulative = false;
  bool on_change = false;
  std::size_t rows = 0;
  std::size_t first_line = 0;
  std::size_t last_line = 0;

  auto operator<=>(const series_reading&) const = default;
};

/// A sentence for each of the first 20, and one that counts the others.
std::vector<std::string> describe_readings(std::span<const series_reading> readings);

} // namespace cohort::core
