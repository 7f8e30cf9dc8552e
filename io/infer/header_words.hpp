#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cohort::core {

struct header_word {
  std::string_view text; ///< A part of the header.
  std::string lower;
};

/// The runs of letters, the runs of digits, and each bracket, slash and sign of a unit. Words that
/// are run together come apart: "SpotPriceDKK/kWh" has spot, price, dkk, / and kwh.
std::vector<header_word> split_header(std::string_view text);

/// Whether one of the header's words is among these, which are in lower case.
bool has_word(std::string_view header, std::initializer_list<std::string_view> choices);

/// The lines that are not empty.
std::vector<std::string_view> filled_lines(std::string_view text);

} // namespace cohort::core
