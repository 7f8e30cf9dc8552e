#include "io/formats/csv.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace cohort::core {
namespace {

/// Looks past apostrophes, so that the names "=a" and "'=a" stay apart when both get one more.
bool starts_a_formula(std::string_view name) {
  const auto first = name.find_first_not_of('\'');
  return first != std::string_view::npos && name.find_first_of("=+-@", first) == first;
}

constexpr std::size_t most_number_bytes = 24;

char* put_number(char* out, double number) {
  if (number != 0)
    return std::to_chars(out, out + most_number_bytes, number).ptr;
  *out = '0'; // Most numbers are, and a load that is off would otherwise read "-0".
  return out + 1;
}

} // namespace

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; });
}

std::string marked(std::string text) {
  if (!is_ascii(text))
    text.insert(0, byte_order_mark);
  return text;
}

void append_text(std::string& row, std::string_view text) {
  // A spreadsheet with a decimal comma splits at semicolons.
  const bool quoted = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
  if (quoted)
    row += '"';
  if (starts_a_formula(text))
    row += '\'';
  for (const char letter : text)
    row.append(letter == '"' ? 2 : 1, letter);
  if (quoted)
    row += '"';
}

void restyle(std::string& row, std::size_t from, csv_style style) {
  if (style == csv_style::semicolon)
    for (auto i = from; i < row.size(); ++i)
      row[i] = row[i] == ',' ? ';' : row[i] == '.' ? ',' : row[i];
}

std::string restyled(std::string figures, csv_style style) {
  restyle(figures, 0, style);
  return figures;
}

void append_number(std::string& row, double number) {
  std::array<char, most_number_bytes> digits{};
  row.append(digits.data(), put_number(digits.data(), number));
}

void append_numbers(std::string& row, std::span<const double> numbers) {
  const auto before = row.size();
  row.resize(before + numbers.size() * (1 + most_number_bytes));
  auto* out = row.data() + before;
  const char* latest = nullptr; // A unit often holds its power, and copying is quicker.
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    const auto* start = out;
    if (i > 0 && numbers[i] != 0 && numbers[i] == numbers[i - 1]) {
      out = std::copy(latest, start, out);
    } else {
      *out = ',';
      out = put_number(out + 1, numbers[i]);
    }
    latest = start;
  }
  row.resize(static_cast<std::size_t>(out - row.data()));
}

std::string_view name_in_cell(std::string_view cell) {
  return cell.starts_with('\'') && starts_a_formula(cell) ? cell.substr(1) : cell;
}

} // namespace cohort::core
