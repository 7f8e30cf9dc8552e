#include "report/schedules_csv.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace cohort {
namespace {

constexpr std::size_t chunk_bytes = 1U << 20U;
constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

/// Looks past apostrophes, so that the names "=a" and "'=a" stay apart when both get one more.
bool starts_a_formula(std::string_view name) {
  const auto first = name.find_first_not_of('\'');
  return first != std::string_view::npos && name.find_first_of("=+-@", first) == first;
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

void append_number(std::string& row, double number) {
  if (number == 0) { // Most numbers are, and a load that is off would otherwise read "-0".
    row += '0';
    return;
  }
  std::array<char, 32> digits{};
  row.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
}

bool has_only_ascii_names(const problem& task) {
  const auto plain = [](const auto& named) {
    return std::ranges::all_of(named.name, [](unsigned char byte) { return byte < 0x80; });
  };
  return std::ranges::all_of(task.units, plain) && std::ranges::all_of(task.products, plain);
}

} // namespace

void write_schedules_csv(staged_file& file, const problem& task, const plan& result,
                         std::span<const std::string> labels) {
  // Excel garbles accents without the mark, and simple scripts trip over it, so only where needed.
  std::string chunk(has_only_ascii_names(task) ? "" : byte_order_mark);
  chunk += "unit,product";
  for (const auto& label : labels)
    append_text(chunk += ',', label);
  chunk += '\n';

  for (std::size_t i = 0; i < task.units.size(); ++i) {
    const auto& placed = result.placements[i];
    append_text(chunk, task.units[i].name);
    chunk += ',';
    if (placed.product)
      append_text(chunk, task.products[*placed.product].name);
    for (const double power_kw : placed.power_kw)
      append_number(chunk += ',', power_kw);
    chunk += '\n';
    if (chunk.size() >= chunk_bytes) {
      file.write(chunk);
      chunk.clear();
    }
  }
  file.write(chunk);
}

std::string_view name_in_cell(std::string_view cell) {
  return cell.starts_with('\'') && starts_a_formula(cell) ? cell.substr(1) : cell;
}

} // namespace cohort
