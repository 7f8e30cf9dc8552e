#include "studies/run_record.hpp"

#include "io/files/staged_file.hpp"
#include "io/input_error.hpp"
#include "io/text.hpp"
#include "system/folder_lock.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace cohort::core {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(tick_record, value, mape, messages)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(run_record, value, mape, lower_bound, met, reason, messages,
                                   decodes, seconds, trace, members)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(run_costs, cost_eur, energy_cost_eur, fees_eur, overload_kwh)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(run_timing, agents, threads, wall_seconds, peak_memory_mib)

namespace {

constexpr int format_version = 1;

/// A user's objective may have any value. JSON holds this as null.
constexpr double no_bound = -std::numeric_limits<double>::infinity();

/// With the zeros, so that a mean over runs needs no filling in.
decltype(run_record::members) members_of(const problem& task, const plan& result) {
  std::map<std::string_view, std::vector<std::size_t>> by_type;
  const auto none = task.products.size();
  for (std::size_t u = 0; u < task.units.size(); ++u) {
    auto& counts = by_type.try_emplace(task.units[u].type, none + 1).first->second;
    if (!result.placements[u].dropped)
      ++counts[result.placements[u].product.value_or(none)];
  }
  decltype(run_record::members) members;
  for (std::size_t j = 0; j <= none; ++j)
    for (const auto& [type, counts] : by_type)
      members.emplace_back(j == none ? "" : task.products[j].name, type, counts[j]);
  return members;
}

std::optional<run_costs> costs_of(const problem& task, const plan& result) {
  if (!task.plans_all_units() && !task.objective.counts_costs())
    return std::nullopt;
  run_costs costs{result.cost_eur,       result.energy_cost_eur, result.fees_eur, 0,
                  result.cost_bound_eur, result.lacking_kwh()};
  for (const auto& use : result.connections)
    costs.overload_kwh += use.overload_kwh;
  return costs;
}

run_record record_in(nlohmann::json whole) {
  if (auto& bound = whole.at("lower_bound"); bound.is_null())
    bound = no_bound;
  auto record = whole.get<run_record>();
  if (whole.contains("costs")) {
    const auto& stored = whole.at("costs");
    auto& costs = record.costs.emplace(stored.get<run_costs>());
    costs.lacking_kwh = stored.value("lacking_kwh", 0.0);
    if (stored.contains("bound_eur"))
      costs.bound_eur = stored.at("bound_eur").get<double>();
  }
  if (whole.contains("timing"))
    record.timing = whole.at("timing").get<run_timing>();
  return record;
}

} // namespace

bool has_costs(const study_results::value_type& runs) {
  return !runs.empty() &&
         std::ranges::all_of(runs, [](const auto& run) { return run.second.costs.has_value(); });
}

bool has_timings(const study_results::value_type& runs) {
  return !runs.empty() &&
         std::ranges::all_of(runs, [](const auto& run) { return run.second.timing.has_value(); });
}

run_record record_of(const problem& task, const plan& result) {
  double lower_bound = no_bound;
  if (!task.objective.is_own())
    lower_bound = result.lower_bound;
  return {.value = result.value,
          .mape = result.mape,
          .lower_bound = lower_bound,
          .met = std::ranges::all_of(result.deliveries, &delivery::met),
          .reason = std::string(to_string(result.reason)),
          .messages = result.stats.messages,
          .decodes = result.stats.decodes,
          .seconds = result.stats.seconds,
          .trace = result.trace,
          .members = members_of(task, result),
          .costs = costs_of(task, result)};
}

void save_record(const std::filesystem::path& file, const run_record& record) {
  nlohmann::json whole = record;
  whole["version"] = format_version;
  if (record.costs) {
    whole["costs"] = *record.costs;
    whole["costs"]["lacking_kwh"] = record.costs->lacking_kwh;
    if (record.costs->bound_eur)
      whole["costs"]["bound_eur"] = *record.costs->bound_eur;
  }
  if (record.timing)
    whole["timing"] = *record.timing;
  // Records are written side by side. The lock only keeps this draft from being cleared away.
  const folder_lock in_use(file.parent_path(), folder_lock::purpose::reading);
  staged_file(file, whole.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n')
      .publish();
}

std::optional<run_record> load_record(const std::filesystem::path& file) {
  if (std::error_code unknown; !exists(file, unknown))
    return std::nullopt;
  try {
    if (const auto whole = nlohmann::json::parse(read_bytes(file));
        whole.at("version") == format_version)
      return record_in(whole);
  } catch (const nlohmann::json::exception&) {
    throw input_error({file}, "the file is not the record of a run; delete it to repeat that run");
  }
  throw input_error({file}, "the record is not of version 1, which this program reads");
}

spread spread_of(std::vector<double> numbers) {
  std::ranges::sort(numbers);
  const auto last = numbers.size() - 1;
  const auto quantile = [&](double share) {
    const double at = share * static_cast<double>(last);
    const auto below = static_cast<std::size_t>(at);
    return std::lerp(numbers[below], numbers[std::min(below + 1, last)], at - std::floor(at));
  };
  return {std::accumulate(numbers.begin(), numbers.end(), 0.0) /
              static_cast<double>(numbers.size()),
          quantile(0.1), quantile(0.9)};
}

} // namespace cohort::core
