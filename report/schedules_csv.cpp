#include "report/schedules_csv.hpp"

#include "cohda/batches.hpp"

#include <algorithm>
#include <array>
#include <charconv>

namespace cohort {
namespace {

constexpr std::size_t held_numbers = 1U << 21U;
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

void append_row(std::string& rows, const problem& task, const unit& who, const placement& placed) {
  append_text(rows, who.name);
  rows += ',';
  if (placed.product)
    append_text(rows, task.products[*placed.product].name);
  for (const double power_kw : placed.power_kw)
    append_number(rows += ',', power_kw);
  rows += '\n';
}

bool has_only_ascii_names(const problem& task) {
  const auto plain = [](const auto& named) {
    return std::ranges::all_of(named.name, [](unsigned char byte) { return byte < 0x80; });
  };
  return std::ranges::all_of(task.units, plain) && std::ranges::all_of(task.products, plain);
}

} // namespace

void write_schedules_csv(staged_file& file, const problem& task, const plan& result,
                         std::span<const std::string> labels, std::size_t threads) {
  // Excel garbles accents without the mark, and simple scripts trip over it, so only where needed.
  std::string header(has_only_ascii_names(task) ? "" : byte_order_mark);
  header += "unit,product";
  for (const auto& label : labels)
    append_text(header += ',', label);
  header += '\n';

  file.write(header);

  // Rows are spelled out on all threads, but only so many are held at a time.
  const auto held_units = std::max(units_in_a_batch, held_numbers / task.intervals);
  for (std::size_t from = 0; from < task.units.size(); from += held_units) {
    const auto count = std::min(held_units, task.units.size() - from);
    std::vector<std::string> batches(count / units_in_a_batch + 1);
    for_each_batch(count, threads, [&](std::size_t first, std::size_t end) {
      std::string rows;
      for (auto i = from + first; i < from + end; ++i)
        append_row(rows, task, task.units[i], result.placements[i]);
      batches[first / units_in_a_batch] = std::move(rows);
    });
    for (const auto& rows : batches)
      file.write(rows);
  }
}

std::string_view name_in_cell(std::string_view cell) {
  return cell.starts_with('\'') && starts_a_formula(cell) ? cell.substr(1) : cell;
}

} // namespace cohort
