#include "report/plan_folder.hpp"

#include "io/files/staged_file.hpp"
#include "io/formats/csv.hpp"
#include "io/plan/plan_json.hpp"
#include "io/table/table.hpp"
#include "io/text.hpp"
#include "problem/plan.hpp"
#include "problem/prefetch.hpp"
#include "system/pipeline.hpp"

#include <algorithm>
#include <fstream>
#include <future>
#include <string>

namespace cohort::core {
namespace {

/// Rows with so many numbers are formatted by one thread, and then written.
constexpr std::size_t numbers_in_a_write = 1U << 17U;

std::string rows_of(const problem& task, const plan& result, unit_range some, csv_style style) {
  std::string rows;
  rows.reserve(some.count * task.intervals * 10);
  for (auto u = some.first; u < some.end(); ++u) {
    prefetch_after(result.placements, u);
    const auto& placed = result.placements[u];
    if (placed.dropped)
      continue;
    append_text(rows, task.units[u].name);
    rows += delimiter_of(style);
    if (placed.product)
      append_text(rows, task.products[*placed.product].name);
    const auto figures = rows.size();
    append_numbers(rows, placed.power_kw);
    restyle(rows, figures, style);
    rows += '\n';
  }
  return rows;
}

bool has_only_ascii_names(const problem& task) {
  const auto plain = [](const auto& named) { return is_ascii(named.name); };
  return std::ranges::all_of(task.units, plain) && std::ranges::all_of(task.products, plain);
}

/// A header with one label for each interval, then a row for each unit that has not dropped out.
/// Numbers read back exactly.
void write_schedules_csv(staged_file& file, const problem& task, const plan& result,
                         std::span<const std::string> labels, std::size_t threads,
                         csv_style style) {
  std::string header(has_only_ascii_names(task) ? "" : byte_order_mark);
  header += restyled("unit,product", style);
  for (const auto& label : labels)
    append_text(header += delimiter_of(style), label);
  header += '\n';

  file.write(header);

  const auto most_units = 1 + numbers_in_a_write / task.intervals;
  unit_range latest;
  const auto next = [&] {
    latest = {latest.end(), std::min(most_units, task.units.size() - latest.end())};
    return latest.count > 0 ? std::optional(latest) : std::nullopt;
  };
  run_pipeline(
      threads, next, [&](unit_range some) { return rows_of(task, result, some, style); },
      [&](const std::string& rows) { file.write(rows); });
}

constexpr std::string_view trace_header = "tick,value,mape,messages";

/// A file of the user's that only has the same name stays.
bool has_own_header(const std::filesystem::path& file, std::string_view header) {
  std::string first_line;
  std::getline(std::ifstream(file), first_line);
  std::erase_if(first_line, [](char letter) { return letter == '\r' || letter == '"'; });
  std::ranges::replace(first_line, ';', ',');
  return has_part(first_line + ',', std::string(header) + ',');
}

std::string trace_csv(std::span<const tick_record> trace) {
  auto rows = std::string(trace_header) + '\n';
  for (std::size_t tick = 0; tick < trace.size(); ++tick) {
    append_number(rows += std::to_string(tick) + ',', trace[tick].value);
    append_number(rows += ',', trace[tick].mape);
    rows += ',' + std::to_string(trace[tick].messages) + '\n';
  }
  return rows;
}

} // namespace

std::vector<std::string_view> plan_file_names(bool simulated) {
  std::vector names{plan_file_name, schedules_file_name, report_file_name};
  if (simulated)
    names.push_back(trace_file_name);
  return names;
}

void write_plan_file(staged_file& file, std::string_view name, const plan_view& view,
                     std::size_t threads, csv_style style) {
  if (name == schedules_file_name)
    write_schedules_csv(file, view.task, view.result, view.over.labels(), threads, style);
  else if (name == plan_file_name)
    file.write(plan_json(view.task, view.result));
  else if (name == report_file_name)
    file.write(plan_page(view, threads));
  else
    file.write(restyled(trace_csv(view.result.trace), style));
  file.finish();
}

void write_plan(const std::filesystem::path& folder, const problem& task, const plan& result,
                const horizon& over, std::size_t threads, csv_style style,
                std::span<const file_reading> readings) {
  const plan_view view{task, result, over, convergence_of(result), {}, readings};
  const bool traced = !result.trace.empty();
  const auto side_by_side = thread_count(threads) > 1 ? std::launch::async : std::launch::deferred;
  folder_update update(folder, all_plan_file_names);
  std::vector<std::future<void>> writing;
  // plan.json is added first and so goes last. Whoever waits for it finds the files of its plan.
  for (const auto name : plan_file_names(traced))
    writing.push_back(std::async(side_by_side, write_plan_file, std::ref(update.add(name)), name,
                                 std::cref(view), threads, style));
  for (auto& written : writing)
    written.get();

  if (has_own_header(folder / payments_file_name, payments_header))
    update.remove(payments_file_name);
  if (!traced && has_own_header(folder / trace_file_name, trace_header))
    update.remove(trace_file_name);
  update.commit();
}

std::vector<tick_record> read_trace(const std::filesystem::path& folder) {
  const auto file = folder / trace_file_name;
  if (std::error_code unknown;
      !is_regular_file(file, unknown) || !has_own_header(file, trace_header))
    return {};
  const auto rows = table::read(file, "tick");
  const auto tick = rows.column("tick");
  std::vector<tick_record> trace;
  trace.reserve(rows.rows());
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    if (rows.number(row, tick) != static_cast<double>(row))
      throw rows.cell_error(row, tick, "is out of order, as the ticks count up from 0");
    const double messages = rows.number(row, tick + 3);
    if (messages < 0)
      throw rows.cell_error(row, tick + 3, "is negative");
    trace.push_back({rows.number(row, tick + 1), rows.number(row, tick + 2),
                     static_cast<std::uint64_t>(messages)});
  }
  return trace;
}

} // namespace cohort::core
