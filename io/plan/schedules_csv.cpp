#include "io/plan/schedules_csv.hpp"

#include "io/formats/csv.hpp"
#include "io/text.hpp"
#include "system/batches.hpp"

#include <algorithm>

namespace cohort::core {
namespace {

constexpr std::size_t held_numbers = 1U << 21U;

void append_row(std::string& rows, const problem& task, const unit& who, const placement& placed,
                csv_style style) {
  if (placed.dropped)
    return;
  append_text(rows, who.name);
  rows += delimiter_of(style);
  if (placed.product)
    append_text(rows, task.products[*placed.product].name);
  const auto figures = rows.size();
  for (const double power_kw : placed.power_kw)
    append_number(rows += ',', power_kw);
  restyle(rows, figures, style);
  rows += '\n';
}

bool has_only_ascii_names(const problem& task) {
  const auto plain = [](const auto& named) { return is_ascii(named.name); };
  return std::ranges::all_of(task.units, plain) && std::ranges::all_of(task.products, plain);
}

} // namespace

void write_schedules_csv(staged_file& file, const problem& task, const plan& result,
                         std::span<const std::string> labels, std::size_t threads,
                         csv_style style) {
  std::string header(has_only_ascii_names(task) ? "" : byte_order_mark);
  header += restyled("unit,product", style);
  for (const auto& label : labels)
    append_text(header += delimiter_of(style), label);
  header += '\n';

  file.write(header);

  // Rows are formatted on all threads, but only so many are held at a time.
  const auto held_units = std::max(units_in_a_batch, held_numbers / task.intervals);
  for (std::size_t from = 0; from < task.units.size(); from += held_units) {
    const auto count = std::min(held_units, task.units.size() - from);
    std::vector<std::string> batches(count / units_in_a_batch + 1);
    for_each_batch(count, threads, [&](std::size_t first, std::size_t end) {
      std::string rows;
      for (auto i = from + first; i < from + end; ++i)
        append_row(rows, task, task.units[i], result.placements[i], style);
      batches[first / units_in_a_batch] = std::move(rows);
    });
    for (const auto& rows : batches)
      file.write(rows);
  }
}

} // namespace cohort::core
