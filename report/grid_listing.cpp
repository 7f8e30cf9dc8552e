#include "report/grid_listing.hpp"

#include "report/bills.hpp"
#include "report/grid_summary.hpp"
#include "report/page.hpp"
#include "report/peak_summary.hpp"
#include "system/batches.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

constexpr std::size_t most_grid_bytes = 400'000;
constexpr std::size_t most_bill_bytes = 600'000;
constexpr std::size_t most_listed_connections = 200;
constexpr std::size_t most_drawn_peaks = 6;      ///< Of one connection.
constexpr std::size_t units_in_a_round = 65'536; ///< It bounds the memory of the partial sums.

/// A series that is empty is left out.
void append_series(std::string& text, std::string_view key, std::span<const double> numbers) {
  if (!numbers.empty())
    append_packed(text += fmt::format(R"(,"{}":)", key), numbers, 5);
}

/// Each is [peak, floor, cost, line], and the line is the peak as a flow within its window.
void append_peaks(std::string& text, const connection& point, const connection_use& use) {
  text += R"(,"peaks":[)";
  for (std::size_t k = 0; k < std::min(use.peaks.size(), most_drawn_peaks); ++k) {
    const auto& charge = point.peak_charges[k];
    const auto& chosen = use.peaks[k];
    schedule line_kw(use.flow_kw.size(), NAN);
    for (const auto t : intervals_of(charge))
      line_kw[t] = charge.sign() * chosen.peak_kw;
    text += fmt::format("[{:.3f},{:.6g},{:.2f},", chosen.peak_kw, charge.sign() * charge.floor_kw,
                        chosen.cost_eur);
    append_packed(text, line_kw, 5);
    text += "],";
  }
  close_list(text);
}

std::string connection_json(const plan_view& view, const connection_load& load) {
  const auto& point = view.task.connections[load.connection];
  const auto& use = view.result.connections[load.connection];
  std::string text = R"({"name":)";
  append_string(text, point.name);
  append_string(text += R"(,"behind":)",
                point.behind ? view.task.connections[*point.behind].name : "");
  text += fmt::format(
      R"(,"overload":{:.6g},"saving":{:.6g},"peak_import":{:.5f},"peak_export":{:.5f},"at_limit":{})",
      load.overload_kwh, load.saving_eur, load.peak_import_kw, load.peak_export_kw,
      load.intervals_at_limit);
  append_series(text, "flow", use.flow_kw);
  append_series(text, "import", point.import_kw.listed());
  append_series(text, "export", point.export_kw.listed());
  append_peaks(text, point, use);
  if (load.saving_eur > 0) {
    auto prices = use.price_eur_per_kw;
    std::ranges::replace_if(
        prices, [](double price) { return std::isnan(price); }, 0);
    append_series(text, "price", prices);
  }
  return text + '}';
}

void add_power(schedule& sum_kw, std::span<const double> power_kw) {
  std::ranges::transform(power_kw, sum_kw, sum_kw.begin(), std::plus{});
}

/// The sum of the natural schedules. It is empty with units of nodes, as only those know theirs.
schedule natural_fleet_kw(const plan_view& view, std::size_t threads) {
  const auto& units = view.task.units;
  const auto add = [](schedule& sum_kw, const schedule& part_kw) {
    sum_kw.resize(std::min(sum_kw.size(), part_kw.size()));
    add_power(sum_kw, std::span{part_kw}.first(sum_kw.size()));
  };
  schedule sum_kw(view.task.intervals);
  for (std::size_t start = 0; start < units.size() && !sum_kw.empty(); start += units_in_a_round) {
    const auto count = std::min(units_in_a_round, units.size() - start);
    std::vector batches(count / units_in_a_batch + 1, schedule(view.task.intervals));
    for_each_batch(count, threads, [&](std::size_t first, std::size_t end) {
      for (auto u = start + first; u < start + end; ++u)
        if (!view.result.placements[u].dropped)
          add(batches[first / units_in_a_batch], units[u].model->make_natural());
    });
    for (const auto& part_kw : batches)
      add(sum_kw, part_kw);
  }
  return sum_kw;
}

/// What a MWh costs at the meters, if it is the same at all of them. Otherwise it is empty.
schedule common_tariff(const problem& task) {
  const interval_values* common = nullptr;
  for (const auto& point : task.connections) {
    const auto& fee = point.import_fee_eur_mwh;
    if (fee.empty())
      continue;
    if (common && !std::ranges::equal(common->held(), fee.held()))
      return {};
    common = &fee;
  }
  return common ? common->listed() : schedule{};
}

void append_pool(std::string& text, const plan_view& view, schedule net_kw, std::size_t threads) {
  schedule fixed_kw(view.task.intervals);
  for (const auto& point : view.task.connections)
    add_power(fixed_kw, point.base_kw);
  add_power(net_kw, fixed_kw);
  append_series(text, "price", view.task.market_eur_mwh);
  if (view.task.market_eur_mwh.empty())
    append_series(text, "tariff", common_tariff(view.task));
  append_series(text, "net", net_kw);
  if (std::ranges::any_of(fixed_kw, [](double kw) { return kw != 0; }))
    append_series(text, "fixed", fixed_kw);
  auto baseline_kw = natural_fleet_kw(view, threads);
  if (!baseline_kw.empty())
    add_power(baseline_kw, fixed_kw);
  append_series(text, "baseline", baseline_kw);
}

} // namespace

std::string grid_json(const plan_view& view, schedule fleet_kw, std::size_t threads) {
  const auto loads = most_telling_first(view.task, view.result);
  auto text = fmt::format(R"({{"count":{})", loads.size());
  if (view.task.plans_all_units())
    append_pool(text, view, std::move(fleet_kw), threads);
  text += R"(,"connections":[)";
  const auto most_bytes = text.size() + most_grid_bytes;
  for (const auto& load : std::span{loads}.first(std::min(loads.size(), most_listed_connections))) {
    const auto listed = connection_json(view, load);
    if (text.size() + listed.size() > most_bytes)
      break;
    text += listed + ',';
  }
  close_list(text);
  return text + '}';
}

/// Each has its name and the figures of bills.csv.
std::string bills_json(const plan_view& view) {
  const auto bills = bills_of(view.task, view.result);
  if (bills.empty())
    return R"({"count":0})";
  double sum_eur = 0;
  for (const auto& own : bills)
    sum_eur += own.bill_eur();
  const auto [least, most] = std::ranges::minmax(bills, {}, &meter_bill::bill_eur);
  auto text = fmt::format(R"({{"count":{},"sum":{:.2f},"least":{:.2f},"most":{:.2f},"meters":[)",
                          bills.size(), sum_eur, least.bill_eur(), most.bill_eur());
  for (std::size_t k = 0; k < bills.size() && text.size() < most_bill_bytes; ++k) {
    const auto& own = bills[k];
    append_string(text += '[', view.task.connections[own.connection].name);
    text += fmt::format(",{:.2f},{:.2f},{:.2f},{:.2f},{:.2f},{:.2f}],", own.import_kwh,
                        own.export_kwh, own.peak_kw, own.energy_eur, own.fees_eur, own.bill_eur());
  }
  close_list(text);
  return text + '}';
}

} // namespace cohort::core
