#include "report/plan_csv.hpp"

#include "io/formats/csv.hpp"
#include "problem/prefetch.hpp"
#include "report/bills.hpp"
#include "report/states.hpp"
#include "system/pipeline.hpp"

#include <algorithm>
#include <array>

namespace cohort::core {
namespace {

/// Rows with so many numbers are formatted by one thread, and then written.
constexpr std::size_t numbers_in_a_write = 1U << 17U;

bool has_only_ascii_names(const auto& all) {
  return std::ranges::all_of(all, [](const auto& named) { return is_ascii(named.name); });
}

/// Writes what `append(text, i)` adds for each row.
template <class Append>
void write_rows(staged_file& file, std::size_t rows, std::size_t numbers_in_a_row,
                std::size_t threads, Append append) {
  const auto most_rows = 1 + numbers_in_a_write / numbers_in_a_row;
  unit_range latest;
  const auto next = [&] {
    latest = {latest.end(), std::min(most_rows, rows - latest.end())};
    return latest.count > 0 ? std::optional(latest) : std::nullopt;
  };
  const auto text_of = [&](unit_range some) {
    std::string text;
    text.reserve(some.count * numbers_in_a_row * 10);
    for (auto i = some.first; i < some.end(); ++i)
      append(text, i);
    return text;
  };
  run_pipeline(threads, next, text_of, [&](const std::string& text) { file.write(text); });
}

/// `numbers_of(u)` gives a unit's numbers, or none if it has no row, and `append` writes them.
template <class Numbers, class Append>
void write_unit_rows(staged_file& file, const plan_view& view, std::size_t threads, csv_style style,
                     Numbers numbers_of, Append append) {
  const auto& task = view.task;
  const bool is_plain = has_only_ascii_names(task.units) && has_only_ascii_names(task.products);
  std::string header(is_plain ? "" : byte_order_mark);
  header += restyled(std::string(unit_rows_header), style);
  for (const auto& label : view.over.labels())
    append_text(header += delimiter_of(style), label);
  file.write(header + '\n');

  const auto append_row = [&](std::string& rows, std::size_t u) {
    prefetch_after(view.result.placements, u);
    const auto numbers = numbers_of(u);
    if (numbers.empty())
      return;
    append_text(rows, task.units[u].name);
    rows += delimiter_of(style);
    if (const auto joined = view.result.placements[u].product)
      append_text(rows, task.products[*joined].name);
    const auto figures = rows.size();
    append(rows, numbers);
    restyle(rows, figures, style);
    rows += '\n';
  };
  write_rows(file, task.units.size(), task.intervals, threads, append_row);
}

/// Each after a comma. The digits are worked out here, as std::to_chars takes several times as
/// long.
void append_shares(std::string& row, std::span<const double> shares) {
  constexpr unsigned whole = 10'000;
  const auto before = row.size();
  row.resize(before + shares.size() * std::string_view(",0.1234").size());
  auto* out = row.data() + before;
  for (const double share : shares) {
    *out++ = ',';
    if (std::isnan(share))
      continue;
    auto left = static_cast<unsigned>(std::lrint(share * whole));
    *out++ = left == whole ? '1' : '0';
    left %= whole;
    if (left > 0)
      *out++ = '.';
    for (; left > 0; left = 10 * left % whole)
      *out++ = static_cast<char>('0' + 10 * left / whole);
  }
  row.resize(static_cast<std::size_t>(out - row.data()));
}

} // namespace

void write_schedules_csv(staged_file& file, const plan_view& view, std::size_t threads,
                         csv_style style) {
  const auto power_kw = [&](std::size_t u) {
    const auto& placed = view.result.placements[u];
    return placed.dropped ? std::span<const double>{} : placed.power_kw;
  };
  write_unit_rows(file, view, threads, style, power_kw, append_numbers);
}

void write_states_csv(staged_file& file, const plan_view& view, std::size_t threads,
                      csv_style style) {
  const auto shares = [&](std::size_t u) { return shares_of(view.task, view.result, u); };
  write_unit_rows(file, view, threads, style, shares, append_shares);
}

void write_bills_csv(staged_file& file, const plan_view& view, std::size_t threads,
                     csv_style style) {
  const auto& grid = view.task.connections;
  const auto bills = bills_of(view.task, view.result);
  file.write(std::string(has_only_ascii_names(grid) ? "" : byte_order_mark) +
             restyled(std::string(bills_header), style) + '\n');
  constexpr std::size_t numbers_in_a_row = 6;
  write_rows(file, bills.size(), numbers_in_a_row, threads, [&](std::string& rows, std::size_t i) {
    const auto& bill = bills[i];
    std::array<double, numbers_in_a_row> numbers{bill.import_kwh, bill.export_kwh, bill.peak_kw,
                                                 bill.energy_eur, bill.fees_eur,   bill.bill_eur()};
    for (double& number : numbers)
      number = std::round(number * 1e6) / 1e6;
    append_text(rows, grid[bill.connection].name);
    const auto figures = rows.size();
    append_numbers(rows, numbers);
    restyle(rows, figures, style);
    rows += '\n';
  });
}

} // namespace cohort::core
