#include "report/grid_listing.hpp"

#include "report/grid_summary.hpp"
#include "report/page.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace cohort::core {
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
  append_series(json, "import", point.import_kw);
  append_series(json, "export", point.export_kw);
  if (load.saving_eur > 0) {
    auto prices = use.price_eur_per_kw;
    std::ranges::replace_if(
        prices, [](double price) { return std::isnan(price); }, 0);
    append_series(json, "price", prices);
  }
  return json + '}';
}

} // namespace

std::string grid_json(const plan_view& view, std::span<const double> fleet_kw) {
  const auto loads = tightest_first(view.task, view.result);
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

} // namespace cohort::core
