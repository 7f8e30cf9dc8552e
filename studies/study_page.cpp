#include "report/page.hpp"
#include "studies/run_record.hpp"
#include "studies/study_files.hpp"

#include <nlohmann/json.hpp>

namespace cohort::core {

extern const std::string_view study_body;
extern const std::string_view study_script;

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(spread, mean, low, high)

namespace {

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
  const auto over_runs = [&](auto figure) {
    return spread_of(runs, [&](const run_record& run) { return figure(run.costs.value()); });
  };
  described["cost"] = over_runs([](const run_costs& costs) { return costs.total_eur(); });
  described["overload"] = over_runs([](const run_costs& costs) { return costs.overload_kwh; });
  if (std::ranges::all_of(
          runs, [](const auto& run) { return run.second.costs.value().bound_eur.has_value(); }))
    described["bound"] = over_runs([](const run_costs& costs) { return costs.bound_eur.value(); });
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

} // namespace

std::string study_page(const study& planned, const study_results& results) {
  auto settings = json::array();
  for (std::size_t s = 0; s < results.size(); ++s)
    settings.emplace_back(describe(results[s]))["labels"] = planned.settings[s].labels;
  const json whole = {{"name", planned.file().filename().string()},
                      {"runs", planned.runs},
                      {"columns", planned.columns},
                      {"settings", std::move(settings)}};
  return page("Cohort study", study_body, study_script,
              {{"study", whole.dump(-1, ' ', false, json::error_handler_t::replace)}});
}

} // namespace cohort::core
