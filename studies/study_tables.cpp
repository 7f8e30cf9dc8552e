#include "io/csv.hpp"
#include "io/staged_file.hpp"
#include "studies/spread.hpp"
#include "studies/study_files.hpp"

#include <fmt/format.h>

namespace cohort::core {
namespace {

/// A tidy table: each row starts with its setting and seed. `append(rows, start, record)` adds
/// the rows of one run.
template <class Append>
std::string tidy(const study& planned, const study_results& results, std::string_view header,
                 Append append) {
  auto rows = fmt::format("{},seed,{}\n", fmt::join(planned.columns, ","), header);
  for (std::size_t s = 0; s < results.size(); ++s) {
    std::string labels;
    for (const auto& label : planned.settings[s].labels) {
      append_text(labels, label);
      labels += ',';
    }
    for (const auto& [seed, record] : results[s])
      append(rows, fmt::format("{}{},", labels, seed), record);
  }
  return marked(std::move(rows));
}

void append_run(std::string& rows, const std::string& start, const run_record& run) {
  rows += fmt::format("{}{},{},{},{},{},{},{},{},{}", start, run.value, run.mape, run.lower_bound,
                      run.met, run.reason,
                      run.trace.empty() ? "" : std::to_string(run.trace.size() - 1), run.messages,
                      run.decodes, run.seconds);
}

void append_costs(std::string& rows, const std::optional<run_costs>& costs) {
  if (!costs) {
    rows += ",,,,,,";
    return;
  }
  rows +=
      fmt::format(",{},{},{},{},{},{}", costs->total_eur(), costs->cost_eur, costs->energy_cost_eur,
                  costs->fees_eur, costs->bound_eur ? fmt::to_string(*costs->bound_eur + 0.0) : "",
                  costs->overload_kwh);
}

std::string runs_csv(const study& planned, const study_results& results) {
  const bool with_costs = std::ranges::any_of(results, has_costs);
  std::string header = "value,mape,lower_bound,met,stop_reason,ticks,messages,decodes,seconds";
  if (with_costs)
    header += ",total_cost_eur,cost_eur,energy_cost_eur,fees_eur,cost_bound_eur,overload_kwh";
  return tidy(planned, results, header,
              [&](std::string& rows, const std::string& start, const run_record& run) {
                append_run(rows, start, run);
                if (with_costs)
                  append_costs(rows, run.costs);
                rows += '\n';
              });
}

void append_ticks(std::string& rows, const std::string& start, const run_record& run) {
  for (std::size_t tick = 0; const auto& seen : run.trace)
    rows += fmt::format("{}{},{},{},{}\n", start, tick++, seen.value, seen.mape, seen.messages);
}

void append_members(std::string& rows, const std::string& start, const run_record& run) {
  for (const auto& [product, type, count] : run.members) {
    append_text(rows += start, product);
    append_text(rows += ',', type);
    rows += fmt::format(",{}\n", count);
  }
}

} // namespace

void write_study(const std::filesystem::path& folder, const study& planned,
                 const study_results& results) {
  const auto& [runs, ticks, members, page] = study_file_names;
  std::array files{
      staged_file(folder / runs, runs_csv(planned, results)),
      staged_file(folder / ticks, tidy(planned, results, "tick,value,mape,messages", append_ticks)),
      staged_file(folder / members, tidy(planned, results, "product,type,members", append_members)),
      staged_file(folder / page, study_page(planned, results))};
  for (auto& file : files)
    file.publish();
}

std::string study_summary(const study& planned, const study_results& results) {
  std::vector<std::size_t> widths;
  for (std::size_t c = 0; c < planned.columns.size(); ++c) {
    auto& width = widths.emplace_back(planned.columns[c].size());
    for (const auto& varied : planned.settings)
      width = std::max(width, varied.labels[c].size());
  }
  const auto aligned = [&](const std::vector<std::string>& cells) {
    std::string line;
    for (std::size_t c = 0; c < cells.size(); ++c)
      line += fmt::format("{:{}}  ", cells[c], widths[c]);
    return line;
  };
  auto table = aligned(planned.columns) + " runs  mean value kW  mean MAPE %  mean seconds";
  table += std::ranges::any_of(results, has_costs) ? "  mean cost EUR  mean overload kWh\n" : "\n";
  for (std::size_t s = 0; s < results.size(); ++s) {
    const auto& runs = results[s];
    table += fmt::format("{}{:5}", aligned(planned.settings[s].labels), runs.size());
    if (!runs.empty())
      table += fmt::format(
          "  {:13.4g}  {:11.3f}  {:12.3g}", spread_of(runs, &run_record::value).mean,
          spread_of(runs, &run_record::mape).mean, spread_of(runs, &run_record::seconds).mean);
    if (has_costs(runs))
      table += fmt::format(
          "  {:13.2f}  {:17.4g}",
          spread_of(runs, [](const run_record& run) { return run.costs.value().total_eur(); }).mean,
          spread_of(runs, [](const run_record& run) {
            return run.costs.value().overload_kwh;
          }).mean);
    table += '\n';
  }
  return table;
}

} // namespace cohort::core
