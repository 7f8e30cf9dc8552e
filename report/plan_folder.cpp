#include "report/plan_folder.hpp"

#include "io/files/staged_file.hpp"
#include "io/formats/csv.hpp"
#include "io/plan/plan_json.hpp"
#include "io/table/table.hpp"
#include "io/text.hpp"
#include "problem/plan.hpp"
#include "report/plan_csv.hpp"
#include "report/states.hpp"
#include "system/batches.hpp"

#include <algorithm>
#include <fstream>
#include <future>
#include <string>

namespace cohort::core {
namespace {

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

std::vector<std::string_view> plan_file_names(const problem& task, bool simulated) {
  std::vector names{plan_file_name, schedules_file_name, report_file_name};
  if (std::ranges::any_of(task.connections, &connection::is_meter))
    names.push_back(bills_file_name);
  if (std::ranges::any_of(task.units, has_store))
    names.push_back(states_file_name);
  if (simulated)
    names.push_back(trace_file_name);
  return names;
}

void write_plan_file(staged_file& file, std::string_view name, const plan_view& view,
                     std::size_t threads, csv_style style, const plan_origin& origin) {
  if (name == schedules_file_name)
    write_schedules_csv(file, view, threads, style);
  else if (name == states_file_name)
    write_states_csv(file, view, threads, style);
  else if (name == bills_file_name)
    write_bills_csv(file, view, threads, style);
  else if (name == plan_file_name)
    file.write(plan_json(view.task, view.result, origin));
  else if (name == report_file_name)
    file.write(plan_page(view, threads));
  else
    file.write(restyled(trace_csv(view.result.trace), style));
  file.finish();
}

void write_plan(const std::filesystem::path& folder, const problem& task, const plan& result,
                const horizon& over, std::size_t threads, csv_style style,
                std::span<const file_reading> readings, const plan_origin& origin) {
  const plan_view view{task, result, over, convergence_of(result), {}, readings};
  const auto names = plan_file_names(task, !result.trace.empty());
  const auto side_by_side = thread_count(threads) > 1 ? std::launch::async : std::launch::deferred;
  folder_update update(folder, all_plan_file_names);
  std::vector<std::future<void>> writing;
  writing.reserve(names.size());
  // plan.json is added first and so goes last. Whoever waits for it finds the files of its plan.
  for (const auto name : names)
    writing.push_back(std::async(side_by_side, write_plan_file, std::ref(update.add(name)), name,
                                 std::cref(view), threads, style, std::cref(origin)));
  for (auto& written : writing)
    written.get();

  for (const auto& [name, header] : {std::pair{payments_file_name, payments_header},
                                     {trace_file_name, trace_header},
                                     {bills_file_name, bills_header},
                                     {states_file_name, unit_rows_header}})
    if (std::ranges::count(names, name) == 0 && has_own_header(folder / name, header))
      update.remove(name);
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
