#include "report/plan_folder.hpp"

#include "io/batches.hpp"
#include "io/csv.hpp"
#include "io/plan_json.hpp"
#include "io/schedules_csv.hpp"
#include "io/text.hpp"

#include <deque>
#include <fstream>
#include <future>

namespace cohort::core {
namespace {

constexpr std::string_view trace_header = "tick,value,mape,messages";

/// A file of the user's that only has the same name stays.
void remove_outdated(const std::filesystem::path& file, std::string_view header) {
  std::string first_line;
  if (std::getline(std::ifstream(file), first_line) &&
      (first_line.ends_with(header) || has_part(first_line, std::string(header) + ',')))
    remove(file);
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
                     std::size_t threads) {
  if (name == schedules_file_name)
    write_schedules_csv(file, view.task, view.result, view.over.labels(), threads);
  else if (name == plan_file_name)
    file.write(plan_json(view.task, view.result));
  else if (name == report_file_name)
    file.write(plan_page(view, threads));
  else
    file.write(trace_csv(view.result.trace));
  file.finish();
}

void write_plan(const std::filesystem::path& folder, const problem& task, const plan& result,
                const horizon& over, std::size_t threads) {
  const plan_view view{task, result, over, convergence_of(result)};
  const bool traced = !result.trace.empty();
  const auto side_by_side = thread_count(threads) > 1 ? std::launch::async : std::launch::deferred;
  std::deque<staged_file> files;
  std::vector<std::future<void>> writing;
  for (const auto name : plan_file_names(traced))
    writing.push_back(std::async(side_by_side, write_plan_file,
                                 std::ref(files.emplace_back(folder / name)), name, std::cref(view),
                                 threads));
  for (auto& written : writing)
    written.get();

  remove_outdated(folder / payments_file_name, payments_header);
  if (!traced)
    remove_outdated(folder / trace_file_name, trace_header);
  // plan.json goes last, so whoever waits for it finds the files that belong to it.
  for (; !files.empty(); files.pop_back())
    files.back().publish();
}

} // namespace cohort::core
