#include "app/commands.hpp"
#include "config/files/table.hpp"
#include "config/files/text.hpp"
#include "report/plan_folder.hpp"
#include "report/plan_json.hpp"
#include "report/schedules_csv.hpp"
#include "report/summary.hpp"

#include <fmt/core.h>

#include <cmath>
#include <iostream>
#include <unordered_map>

namespace cohort {
namespace {

constexpr std::size_t name_columns = 2;

/// The broken rules of a plan. The first ones are printed, and all are counted.
class findings {
public:
  void add(const place& at, const std::string& cause) {
    if (++count_ <= most_shown)
      std::cout << input_error(at, cause).what() << '\n';
  }

  bool any() const { return count_ > 0; }

  exit_status conclude() const {
    std::cout << fmt::format("The plan breaks {} rule{}{}.\n", count_, count_ == 1 ? "" : "s",
                             count_ > most_shown ? "; the first ones are above" : "");
    return exit_status::failed;
  }

private:
  static constexpr std::size_t most_shown = 20;
  std::size_t count_ = 0;
};

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

plan_record read_record(const std::filesystem::path& file) {
  try {
    return parse_plan_json(decode_text(read_bytes(file), file));
  } catch (const std::invalid_argument& error) {
    throw input_error({file}, fmt::format("the file {}", error.what()));
  }
}

table read_rows(const std::filesystem::path& file, std::size_t intervals) {
  auto rows = table::read(file, "unit");
  if (rows.find_column("unit") != 0 || rows.find_column("product") != 1)
    throw input_error(rows.place_of_header(), "the first columns must be 'unit' and 'product'");
  if (rows.columns() != name_columns + intervals)
    throw input_error(rows.place_of_header(),
                      fmt::format("the schedules have {}, but the horizon has {}",
                                  counted(rows.columns() - name_columns, "interval"), intervals));
  return rows;
}

schedule schedule_in(const table& rows, std::size_t row, std::string_view unit_name) {
  schedule power_kw(rows.columns() - name_columns);
  try {
    for (std::size_t t = 0; t < power_kw.size(); ++t)
      power_kw[t] = rows.number(row, name_columns + t);
  } catch (const input_error& error) {
    throw input_error(error.where, fmt::format("unit '{}': {}", unit_name, error.cause));
  }
  return power_kw;
}

auto positions_by_name(const auto& all) {
  std::unordered_map<std::string_view, std::size_t> positions;
  for (const auto& named : all)
    positions.emplace(named.name, positions.size());
  return positions;
}

/// Rows are matched by name, so a file that was sorted in a spreadsheet passes too.
std::vector<placement> check_rows(const table& rows, const scenario& loaded, findings& found) {
  const auto& task = loaded.task;
  const auto units = positions_by_name(task.units);
  const auto products = positions_by_name(task.products);
  std::vector<placement> placements(task.units.size());
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    const auto report = [&](const std::string& cause) { found.add(rows.place_of(row), cause); };
    const auto name = name_in_cell(rows.text(row, 0));
    const auto unit = units.find(name);
    if (unit == units.end()) {
      report(fmt::format("unit {} is not in the scenario", in_quotes(name)));
      continue;
    }
    auto& placed = placements[unit->second];
    if (!placed.power_kw.empty()) {
      report(fmt::format("unit '{}' has a second schedule", name));
      continue;
    }
    placed.power_kw = schedule_in(rows, row, name);
    if (const auto joined = name_in_cell(rows.text(row, 1)); products.contains(joined))
      placed.product = products.at(joined);
    else if (!joined.empty()) {
      report(fmt::format("unit '{}': product {} is not in the scenario", name, in_quotes(joined)));
      continue;
    }
    if (const auto broken = check_placement(task, unit->second, placed))
      report(describe(*broken, name, loaded.over));
  }
  for (std::size_t i = 0; i < placements.size(); ++i)
    if (placements[i].power_kw.empty())
      found.add({rows.file()}, fmt::format("unit '{}' has no schedule", task.units[i].name));
  return placements;
}

/// Wide enough for a file that a spreadsheet has saved again with 15 digits.
double rounding_of(const problem& task, double value) {
  for (const auto& wanted : task.products)
    value += wanted.over.length(wanted.power_kw);
  return 1e-9 * value;
}

exit_status check_plan(const request& asked, const std::filesystem::path& folder) {
  // Ranges and simulated houses follow from the seed, so the plan's seed gives the plan's units.
  const auto record = read_record(folder / plan_file_name);
  const auto loaded =
      load_scenario(asked.scenario_file, {.flags = {{"seed", std::to_string(record.seed)}}});
  const auto& task = loaded.task;

  findings found;
  auto placements =
      check_rows(read_rows(folder / schedules_file_name, task.intervals), loaded, found);
  if (found.any())
    return found.conclude();
  const auto result = assess(task, std::move(placements), loaded.how.tolerance);
  if (std::abs(result.value - record.value) > rounding_of(task, result.value)) {
    found.add({folder / plan_file_name}, fmt::format("the value is {}, but the schedules give {}",
                                                     record.value, result.value));
    return found.conclude();
  }
  std::cout << product_table(task, result) << '\n'
            << shortfalls(task, result, loaded.over.labels())
            << fmt::format("The plan keeps every rule of {}.\n",
                           counted(task.units.size(), "unit"));
  return exit_status::done;
}

} // namespace

exit_status run_check(const request& asked) {
  if (asked.folder)
    return check_plan(asked, *asked.folder);
  const auto task = load_scenario(asked.scenario_file).task;
  std::cout << fmt::format("{} is valid: {}, {} and {}.\n", asked.scenario_file.string(),
                           counted(task.units.size(), "unit"),
                           counted(task.products.size(), "product"),
                           counted(task.intervals, "interval"));
  return exit_status::done;
}

} // namespace cohort
