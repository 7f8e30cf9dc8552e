#pragma once

#include <cohort/csv_style.hpp>

#include <span>
#include <string>
#include <string_view>

namespace cohort::core {

/// Excel garbles accents without it, and simple scripts trip over it, so a file gets it only if it
/// is not all ASCII.
inline constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

bool is_ascii(std::string_view text);

/// A whole file, with the mark if it needs one.
std::string marked(std::string text);

/// In quotes where that is needed, and after an apostrophe if a spreadsheet would run it.
void append_text(std::string& row, std::string_view text);

inline char delimiter_of(csv_style style) {
  return style == csv_style::semicolon ? ';' : ',';
}

/// Turns the commas and decimal points from this position on into those of a style. What stands
/// there is numbers and plain words, and no names.
void restyle(std::string& row, std::size_t from, csv_style style);
std::string restyled(std::string figures, csv_style style);

/// In the shortest spelling that reads back as the same number.
void append_number(std::string& row, double number);

/// The same for several, each after a comma.
void append_numbers(std::string& row, std::span<const double> numbers);

/// The text in a cell, without the apostrophe that append_text may have put before it.
std::string_view name_in_cell(std::string_view cell);

} // namespace cohort::core
