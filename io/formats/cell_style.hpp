#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/formats/xml.hpp"

namespace cohort::core {

/// What a workbook's number format says that a number is (ECMA-376, part 1, 18.8.30 and 18.8.31).
struct cell_style {
  bool has_date = false;
  bool has_time = false;
  bool is_percent = false;
  bool is_elapsed = false; ///< Its hours go on beyond 24.
  double divisor = 1;      ///< Each comma after the digits divides what is shown by 1,000.
  std::string suffix{};    ///< A unit or a zone that the format shows with each number.
};

/// Those of a workbook's styles part, in the order in which cells count them.
std::vector<cell_style> read_cell_styles(std::string_view part, const std::filesystem::path& file);

/// A count of days as a date, a clock time or both. Empty where it is out of range.
std::string time_text(double days, const cell_style& style, bool counts_from_1904);

} // namespace cohort::core
