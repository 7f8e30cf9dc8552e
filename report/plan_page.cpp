#include "report/plan_page.hpp"

#include "io/lists.hpp"
#include "problem/own_objective.hpp"
#include "problem/remainder.hpp"
#include "report/grid_listing.hpp"
#include "report/grid_summary.hpp"
#include "report/lack_summary.hpp"
#include "report/page.hpp"
#include "report/peak_summary.hpp"
#include "report/stay_listing.hpp"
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
extern const std::string_view lookup_script;

namespace {

using json = nlohmann::json;

constexpr std::size_t frame_bytes = 280'000; ///< Chart.js, and the page's own markup and scripts.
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
  if (result.saving_eur)
    cost["saving"] = *result.saving_eur;
  const auto peaks = total_peaks(task, result);
  if (peaks.charges > 0)
    cost["peaks"] = peaks.cost_eur;
  if (peaks.meters == 1) {
    cost["peak_kw"] = std::round(1e3 * peaks.highest_kw) / 1e3;
    cost["charges"] = peaks.charges;
  }
  return cost;
}

/// The energy of all products over the whole horizon: what they sell and buy, and by how much those
/// that are not met are missed from the time of any re-plan on.
json trade_of(const plan_view& view) {
  double sold_kwh = 0;
  double bought_kwh = 0;
  double missed_kwh = 0;
  for (std::size_t j = 0; j < view.task.products.size(); ++j) {
    const auto& wanted = view.task.products[j];
    const auto& delivered = view.result.deliveries[j];
    const auto passed = passed_of(wanted, view.result.counted_from());
    for (std::size_t i = 0; i < wanted.over.size(); ++i) {
      const double hours = wanted.counts(i) ? view.over.step_hours() : 0;
      (wanted.power_kw[i] > 0 ? sold_kwh : bought_kwh) += std::abs(wanted.power_kw[i]) * hours;
      if (!delivered.met && i >= passed)
        missed_kwh += std::abs(wanted.power_kw[i] - delivered.supplied_kw[i]) * hours;
    }
  }
  return {{"sold", sold_kwh}, {"bought", bought_kwh}, {"missed", missed_kwh}};
}

std::string verdict_of(const plan_view& view) {
  const auto& result = view.result;
  auto products = json::array();
  for (std::size_t j = 0; j < view.task.products.size(); ++j) {
    const auto& wanted = view.task.products[j];
    const auto& delivered = result.deliveries[j];
    products.push_back({{"name", wanted.name},
                        {"window", window_of(wanted, view.over)},
                        {"at", wanted.at ? json(view.task.connections[*wanted.at].name) : json()},
                        {"members", delivered.members.size()},
                        {"deviation", shown_deviation(wanted, delivered)},
                        {"mape", delivered.mape},
                        {"met", delivered.met}});
  }
  const auto time_of = [&](std::size_t t) { return interval_of(view.over, t); };
  return as_text(
      {{"bill", bill_summary(view.task, result)},
       {"peaks", peak_summary(view.task, result, view.over)},
       {"outcome", outcome(view.task, result)},
       {"trade", trade_of(view)},
       {"product_costs", product_costs(view.task, result, view.over)},
       {"lacking_kwh", result.lacking_kwh()},
       {"out_of_reach", std::ranges::count(view.task.units, true, &unit::misses_target)},
       {"coalitions", view.task.has_coalitions()},
       {"end", time_of(view.task.intervals)},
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
       {"settled", !view.payments.empty()},
       {"charged", view.is_charged()},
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
    append_packed(curve += ',',
                  wanted.at ? view.result.connections[*wanted.at].flow_kw : units.supplied_kw(j),
                  6);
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
  const auto grid = grid_json(view, units.fleet_kw(), threads);
  const auto bills = bills_json(view);
  const auto stays = stays_json(view);
  const auto escapes = 5 * static_cast<std::size_t>(std::ranges::count(verdict, '<'));
  const auto taken = frame_bytes + verdict.size() + escapes + curves.size() + grid.size() +
                     bills.size() + stays.size() + view.convergence.size();
  return page("Cohort plan", plan_body,
              std::string(plan_script).append(grid_script).append(lookup_script),
              {{"verdict", verdict},
               {"curves", curves},
               {"grid", grid},
               {"bills", bills},
               {"stays", stays},
               {"course", view.convergence},
               {"units", units.json(most_report_bytes - taken)}});
}

} // namespace cohort::core
