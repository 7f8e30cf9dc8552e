#include "report/plan_page.hpp"

#include "io/lists.hpp"
#include "problem/own_objective.hpp"
#include "report/grid_summary.hpp"
#include "report/lack_summary.hpp"
#include "report/page.hpp"
#include "report/summary.hpp"
#include "report/unit_listing.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>

namespace cohort::core {

extern const std::string_view plan_body;
extern const std::string_view plan_script;
extern const std::string_view grid_script;

namespace {

constexpr std::size_t most_grid_bytes = 400'000;
constexpr std::size_t most_listed_connections = 200;

/// A series that is empty is left out.
void append_series(std::string& json, std::string_view key, std::span<const double> numbers) {
  if (!numbers.empty())
    append_packed(json += fmt::format(R"(,"{}":)", key), numbers, 5);
}

std::string connection_json(const plan_view& view, const connection_load& load) {
  const auto& point = view.task.connections[load.connection];
  const auto& use = view.result.connections[load.connection];
  std::string json = R"({"name":)";
  append_string(json, point.name);
  append_string(json += R"(,"behind":)",
                point.behind ? view.task.connections[*point.behind].name : "");
  json += fmt::format(
      R"(,"overload":{:.6g},"saving":{:.6g},"peak_import":{:.5f},"peak_export":{:.5f},"at_limit":{})",
      load.overload_kwh, load.saving_eur, load.peak_import_kw, load.peak_export_kw,
      load.intervals_at_limit);
  append_series(json, "flow", use.flow_kw);
  append_series(json, "import", point.import_kw.listed());
  append_series(json, "export", point.export_kw.listed());
  if (load.saving_eur > 0) {
    auto prices = use.price_eur_per_kw;
    std::ranges::replace_if(
        prices, [](double price) { return std::isnan(price); }, 0);
    append_series(json, "price", prices);
  }
  return json + '}';
}

/// The market and the connections of a plan as its page holds them. It has the most telling
/// connections, as many as fit into a fixed size.
std::string grid_json(const plan_view& view, std::span<const double> fleet_kw) {
  const auto loads = most_telling_first(view.task, view.result);
  auto json = fmt::format(R"({{"count":{})", loads.size());
  if (!view.task.market_eur_mwh.empty()) {
    append_series(json, "price", view.task.market_eur_mwh);
    append_series(json, "fleet", fleet_kw);
  }
  json += R"(,"connections":[)";
  const auto most_bytes = json.size() + most_grid_bytes;
  for (const auto& load : std::span{loads}.first(std::min(loads.size(), most_listed_connections))) {
    const auto listed = connection_json(view, load);
    if (json.size() + listed.size() > most_bytes)
      break;
    json += listed + ',';
  }
  close_list(json);
  return json + '}';
}

using json = nlohmann::json;

constexpr std::size_t frame_bytes = 270'000; ///< Chart.js, and the page's own markup and scripts.
constexpr std::size_t most_curve_bytes = 600'000;
constexpr std::size_t most_changed_names = 200;
constexpr std::size_t most_points = 500;
constexpr std::size_t most_shortfall_bytes = 3'000;

std::string as_text(const json& value) {
  return value.dump(-1, ' ', false, json::error_handler_t::replace);
}

/// The table below them has every product.
std::string first_shortfalls(const plan_view& view) {
  auto text = shortfalls(view.task, view.result, view.over);
  if (text.size() > most_shortfall_bytes)
    text.resize(text.rfind("\nProduct", most_shortfall_bytes));
  return text;
}

std::string start_of(const horizon& over) {
  if (!over.dated())
    return {};
  return cctz::format(over.starts_with_its_day() ? "%Y-%m-%d" : "%Y-%m-%d %H:%M", over.start(0),
                      over.zone());
}

/// Null where the plan has no cost to speak of.
json cost_of(const problem& task, const plan& result) {
  if (!task.plans_all_units() || (!task.has_bill() && result.turnover_eur == 0))
    return {};
  auto cost = json::object();
  if (task.has_bill())
    cost["bill"] = result.bill_eur();
  if (result.cost_eur != 0)
    cost["own"] = result.cost_eur;
  if (const auto percent = cost_gap_percent(result))
    cost["gap"] = *percent;
  if (result.saving_eur)
    cost["saving"] = *result.saving_eur;
  return cost;
}

std::string verdict_of(const plan_view& view) {
  const auto& result = view.result;
  auto products = json::array();
  for (std::size_t j = 0; j < view.task.products.size(); ++j) {
    const auto& wanted = view.task.products[j];
    const auto& delivered = result.deliveries[j];
    products.push_back({{"name", wanted.name},
                        {"window", window_of(wanted, view.over)},
                        {"members", delivered.members.size()},
                        {"deviation", shown_deviation(wanted, delivered)},
                        {"mape", delivered.mape},
                        {"met", delivered.met}});
  }
  const auto time_of = [&](std::size_t t) { return interval_of(view.over, t); };
  return as_text(
      {{"outcome", bill_summary(view.task, result) + outcome(view.task, result)},
       {"shortfalls", first_shortfalls(view)},
       {"changes", change_summary(result, view.over, most_changed_names)},
       {"overloads", short_limits(view.task, result, view.over)},
       {"lacking", most_lacking_first(result).size()},
       {"overloaded", std::ranges::count_if(result.connections,
                                            [](const auto& use) { return use.overload_kwh > 0; })},
       {"connections", view.task.connections.size()},
       {"limit_costs", limit_costs(view.task, result, view.over)},
       {"market", !view.task.market_eur_mwh.empty()},
       {"cost", cost_of(view.task, result)},
       {"files", describe_readings(view.readings, file_naming::by_name)},
       {"start", start_of(view.over)},
       {"units", view.task.units.size()},
       {"seed", std::to_string(result.seed)},
       {"own_value", own_ratings_of(view.task).empty() ? json() : json(result.value)},
       {"lower_bound", result.lower_bound},
       {"seconds", result.stats.seconds},
       {"settled", !view.payments_eur.empty()},
       {"charged", !view.charges_eur.empty()},
       {"step_minutes", view.over.step_minutes()},
       {"times", vector_of(indices_below(view.task.intervals), time_of)},
       {"products", std::move(products)}});
}

/// For as many products as fit, those that are not met first: [product, intervals, wanted,
/// supplied].
std::string curves_of(const plan_view& view, const unit_listing& units) {
  auto order = indices_below(view.task.products.size());
  std::ranges::stable_partition(order,
                                [&](std::size_t j) { return !view.result.deliveries[j].met; });
  std::string curves = "[";
  for (const auto j : order) {
    const auto& wanted = view.task.products[j];
    auto curve = fmt::format("[{},[{}],", j, fmt::join(wanted.over.intervals, ","));
    append_packed(curve, wanted.power_kw, 6);
    append_packed(curve += ',', units.supplied_kw(j), 6);
    if (curves.size() + curve.size() > most_curve_bytes)
      break;
    curves += curve + "],";
  }
  close_list(curves);
  return curves;
}

} // namespace

std::string convergence_of(const plan& result) {
  auto points = json::array();
  const auto& trace = result.trace;
  const auto stride = trace.size() / most_points + 1;
  for (std::size_t tick = 0; tick < trace.size(); ++tick)
    if (tick % stride == 0 || tick + 1 == trace.size())
      points.push_back({tick, trace[tick].value});
  if (trace.empty())
    for (const auto& [value, seconds] : result.convergence)
      points.push_back({seconds, value});
  return as_text({{"in_ticks", !trace.empty()}, {"points", std::move(points)}});
}

std::string convergence_in(std::string_view page) {
  const auto held = block_in(page, "course"); // as stored pages name it
  return held.size() < 100 * most_points && json::accept(held) ? std::string(held)
                                                               : convergence_of({});
}

std::string plan_page(const plan_view& view, std::size_t threads) {
  const unit_listing units(view, threads);
  const auto verdict = verdict_of(view);
  const auto curves = curves_of(view, units);
  const auto grid = grid_json(view, units.fleet_kw());
  const auto escapes = 5 * static_cast<std::size_t>(std::ranges::count(verdict, '<'));
  const auto taken = frame_bytes + verdict.size() + escapes + curves.size() + grid.size() +
                     view.convergence.size();
  return page("Cohort plan", plan_body, std::string(plan_script).append(grid_script),
              {{"verdict", verdict},
               {"curves", curves},
               {"grid", grid},
               {"course", view.convergence},
               {"units", units.json(most_report_bytes - taken)}});
}

} // namespace cohort::core
