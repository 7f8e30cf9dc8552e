#include "studies/study_files.hpp"

#include "io/files/folder_update.hpp"
#include "io/formats/csv.hpp"
#include "io/number.hpp"
#include "report/page.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>

namespace cohort::core {

extern const std::string_view study_body;
extern const std::string_view study_script;

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(spread, mean, low, high)

namespace {

/// A setting's label is a name or a parameter's value. A negative number is no formula.
void append_label(std::string& row, const std::string& label, csv_style style) {
  const auto from = row.size();
  if (label.starts_with('-') && label.find_first_not_of("0123456789.eE-") == std::string::npos &&
      spells_number(label))
    row += label;
  else
    append_text(row, label);
  if (label.find_first_not_of("0123456789.eE+-") == std::string::npos &&
      std::ranges::count(label, '.') == 1)
    restyle(row, from, style);
}

/// Unless the protocol is swept, the tables gain a column for it.
bool adds_protocol(const study& planned) {
  return std::ranges::count(planned.columns, "protocol") == 0;
}

std::vector<std::string> with_protocol(const study& planned, std::vector<std::string> cells,
                                       const std::string& protocol) {
  if (adds_protocol(planned))
    cells.push_back(protocol);
  return cells;
}

/// What all rows of one run have before and after their own cells.
struct row_ends {
  std::string start;
  std::string end;
};

/// A tidy table: each row starts with its setting and seed, and may end with its protocol.
/// `append(rows, ends, record, style)` adds the rows of one run.
template <class Append>
std::string tidy(const study& planned, const study_results& results, csv_style style,
                 std::string_view header, Append append) {
  const char delimiter = delimiter_of(style);
  std::string rows;
  for (const auto& column : planned.columns) {
    append_text(rows, column);
    rows += delimiter;
  }
  const auto end_with = [&](std::string_view protocol) {
    return adds_protocol(planned) ? fmt::format("{}{}\n", delimiter, protocol) : "\n";
  };
  rows += restyled(fmt::format("seed,{}", header), style) + end_with("protocol");
  for (std::size_t s = 0; s < results.size(); ++s) {
    std::string labels;
    for (const auto& label : planned.settings[s].labels) {
      append_label(labels, label, style);
      labels += delimiter;
    }
    for (const auto& [seed, record] : results[s])
      append(rows,
             row_ends{fmt::format("{}{}{}", labels, seed, delimiter),
                      end_with(planned.settings[s].protocol)},
             record, style);
  }
  return marked(std::move(rows));
}

std::string figures_of(const run_record& run) {
  return fmt::format("{},{},{},{},{},{},{},{},{}", run.value, run.mape,
                     std::isfinite(run.lower_bound) ? fmt::to_string(run.lower_bound) : "", run.met,
                     run.reason, run.trace.empty() ? "" : std::to_string(run.trace.size() - 1),
                     run.messages, run.decodes, run.seconds);
}

std::string figures_of(const std::optional<run_costs>& costs) {
  if (!costs)
    return ",,,,,,,";
  return fmt::format(",{},{},{},{},{},{},{}", costs->total_eur(), costs->cost_eur,
                     costs->energy_cost_eur, costs->fees_eur,
                     costs->bound_eur ? fmt::to_string(*costs->bound_eur + 0.0) : "",
                     costs->overload_kwh, costs->lacking_kwh);
}

std::string figures_of(const std::optional<run_timing>& timing) {
  if (!timing)
    return ",,,,";
  return fmt::format(",{},{},{},{}", timing->agents, timing->threads, timing->wall_seconds,
                     timing->peak_memory_mib);
}

std::string runs_csv(const study& planned, const study_results& results, csv_style style) {
  const bool with_costs = std::ranges::any_of(results, has_costs);
  std::string header = "value,mape,lower_bound,met,stop_reason,ticks,messages,decodes,seconds";
  if (with_costs)
    header +=
        ",total_cost_eur,cost_eur,energy_cost_eur,fees_eur,cost_bound_eur,overload_kwh,lacking_kwh";
  if (planned.is_timed)
    header += ",agents,threads_used,wall_seconds,peak_memory_mib";
  return tidy(planned, results, style, header,
              [&](std::string& rows, const row_ends& ends, const run_record& run, csv_style) {
                const auto figures = figures_of(run) + (with_costs ? figures_of(run.costs) : "") +
                                     (planned.is_timed ? figures_of(run.timing) : "");
                rows += ends.start + restyled(figures, style) + ends.end;
              });
}

void append_ticks(std::string& rows, const row_ends& ends, const run_record& run, csv_style style) {
  for (std::size_t tick = 0; const auto& seen : run.trace)
    rows +=
        ends.start +
        restyled(fmt::format("{},{},{},{}", tick++, seen.value, seen.mape, seen.messages), style) +
        ends.end;
}

void append_members(std::string& rows, const row_ends& ends, const run_record& run,
                    csv_style style) {
  for (const auto& [product, type, count] : run.members) {
    append_text(rows += ends.start, product);
    append_text(rows += delimiter_of(style), type);
    rows += fmt::format("{}{}{}", delimiter_of(style), count, ends.end);
  }
}

using json = nlohmann::json;
using runs_by_seed = study_results::value_type;

constexpr std::size_t most_points = 100;

/// A run that has ended keeps its last figures.
json curve_of(const runs_by_seed& runs) {
  std::size_t ticks = 0;
  for (const auto& [seed, record] : runs)
    ticks = std::max(ticks, record.trace.size());
  auto points = json::array();
  const auto stride = ticks / most_points + 1;
  for (std::size_t tick = 0; tick < ticks; ++tick) {
    if (tick % stride != 0 && tick + 1 < ticks)
      continue;
    const auto seen = [tick](const run_record& run) {
      return run.trace.at(std::min(tick, run.trace.size() - 1));
    };
    points.push_back({{"tick", tick},
                      {"value", spread_of(runs, [&](const auto& run) { return seen(run).value; })},
                      {"mape", spread_of(runs, [&](const auto& run) { return seen(run).mape; })}});
  }
  return points;
}

json members_of(const runs_by_seed& runs) {
  auto members = json::array();
  for (std::size_t i = 0; const auto& [product, type, count] : runs.begin()->second.members) {
    const auto counted = [at = i++](const run_record& run) {
      return std::get<2>(run.members.at(at));
    };
    members.push_back({{"product", product}, {"type", type}, {"count", spread_of(runs, counted)}});
  }
  return members;
}

/// The bound is left out unless every run has one.
void add_costs(json& described, const runs_by_seed& runs) {
  described["cost"] = spread_of_costs(runs, &run_costs::total_eur);
  described["overload"] = spread_of_costs(runs, &run_costs::overload_kwh);
  described["lack"] = spread_of_costs(runs, &run_costs::lacking_kwh);
  if (std::ranges::all_of(
          runs, [](const auto& run) { return run.second.costs.value().bound_eur.has_value(); }))
    described["bound"] = spread_of_costs(runs, [](const auto& own) { return *own.bound_eur; });
}

json describe(const runs_by_seed& runs) {
  if (runs.empty())
    return {{"runs", 0}};
  json described = {{"runs", runs.size()},
                    {"met", spread_of(runs, &run_record::met).mean},
                    {"value", spread_of(runs, &run_record::value)},
                    {"mape", spread_of(runs, &run_record::mape)},
                    {"messages", spread_of(runs, &run_record::messages)},
                    {"seconds", spread_of(runs, &run_record::seconds)},
                    {"curve", curve_of(runs)},
                    {"members", members_of(runs)}};
  if (has_costs(runs))
    add_costs(described, runs);
  if (has_timings(runs)) {
    const auto& first = runs.begin()->second.timing.value();
    described["agents"] = first.agents;
    described["threads"] = first.threads;
    described["wall"] = spread_of(runs, &run_timing::wall_seconds);
    described["memory"] = spread_of(runs, &run_timing::peak_memory_mib);
  }
  return described;
}

std::string study_page(const study& planned, const study_results& results) {
  auto settings = json::array();
  for (std::size_t s = 0; s < results.size(); ++s) {
    auto& described = settings.emplace_back(describe(results[s]));
    described["labels"] = planned.settings[s].labels;
    described["protocol"] = planned.settings[s].protocol;
  }
  const json whole = {{"name", planned.file().filename().string()},
                      {"runs", planned.runs},
                      {"columns", planned.columns},
                      {"has_own_values", planned.has_own_values},
                      {"settings", std::move(settings)}};
  return page("Cohort study", study_body, study_script,
              {{"study", whole.dump(-1, ' ', false, json::error_handler_t::replace)}});
}

} // namespace

void write_study(const std::filesystem::path& folder, const study& planned,
                 const study_results& results, csv_style style) {
  const auto& [runs, ticks, members, page] = study_file_names;
  folder_update update(folder, study_file_names);
  update.add(runs, runs_csv(planned, results, style));
  update.add(ticks, tidy(planned, results, style, "tick,value,mape,messages", append_ticks));
  update.add(members, tidy(planned, results, style, "product,type,members", append_members));
  update.add(page, study_page(planned, results));
  update.commit();
}

std::string study_summary(const study& planned, const study_results& results) {
  const auto columns = with_protocol(planned, planned.columns, "protocol");
  const auto labels = vector_of(planned.settings, [&](const study_setting& varied) {
    return with_protocol(planned, varied.labels, varied.protocol);
  });
  std::vector<std::size_t> widths;
  for (std::size_t c = 0; c < columns.size(); ++c) {
    auto& width = widths.emplace_back(columns[c].size());
    for (const auto& cells : labels)
      width = std::max(width, cells[c].size());
  }
  const auto aligned = [&](const std::vector<std::string>& cells) {
    std::string line;
    for (std::size_t c = 0; c < cells.size(); ++c)
      line += fmt::format("{:{}}  ", cells[c], widths[c]);
    return line;
  };
  auto table = fmt::format("{} runs  {:>13}  mean MAPE %  mean seconds", aligned(columns),
                           planned.has_own_values ? "mean value" : "mean value kW");
  if (planned.is_timed)
    table += "  mean wall seconds  mean peak MiB  mean messages";
  table += std::ranges::any_of(results, has_costs)
               ? "  mean cost EUR  mean overload kWh  mean lack kWh\n"
               : "\n";
  for (std::size_t s = 0; s < results.size(); ++s) {
    const auto& runs = results[s];
    table += fmt::format("{}{:5}", aligned(labels[s]), runs.size());
    if (!runs.empty())
      table += fmt::format(
          "  {:13.4g}  {:11.3f}  {:12.3g}", spread_of(runs, &run_record::value).mean,
          spread_of(runs, &run_record::mape).mean, spread_of(runs, &run_record::seconds).mean);
    if (has_timings(runs))
      table += fmt::format("  {:17.3f}  {:13.1f}  {:13.0f}",
                           spread_of(runs, &run_timing::wall_seconds).mean,
                           spread_of(runs, &run_timing::peak_memory_mib).mean,
                           spread_of(runs, &run_record::messages).mean);
    if (has_costs(runs))
      table += fmt::format("  {:13.2f}  {:17.4g}  {:13.4g}",
                           spread_of_costs(runs, &run_costs::total_eur).mean,
                           spread_of_costs(runs, &run_costs::overload_kwh).mean,
                           spread_of_costs(runs, &run_costs::lacking_kwh).mean);
    table += '\n';
  }
  return table;
}

} // namespace cohort::core
