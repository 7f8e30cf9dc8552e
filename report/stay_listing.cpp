#include "report/stay_listing.hpp"

#include "report/lack_summary.hpp"
#include "report/page.hpp"
#include "report/states.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace cohort::core {
namespace {

constexpr std::size_t most_stay_bytes = 500'000;
constexpr std::string_view car_type = "ev";

/// [name, capacity or null for a session, stays], and each stay is [arrive, depart, drawn, level on
/// leaving or null, wanted, lacking], in intervals and kWh.
std::string car_json(const plan_view& view, std::size_t u, const store_levels& levels) {
  std::string text = "[";
  append_string(text, view.task.units[u].name);
  text += levels.is_session ? ",null,[" : fmt::format(",{:.4g},[", levels.capacity_kwh);
  for (const auto& visit : levels.stays) {
    const auto power_kw = std::span{view.result.placements[u].power_kw}.subspan(
        visit.arrive, visit.depart - visit.arrive);
    const double drawn_kwh =
        -std::reduce(power_kw.begin(), power_kw.end()) * view.over.step_hours();
    const double level_kwh = levels.level_kwh[visit.depart];
    const double lacks_kwh = visit.wanted_kwh - level_kwh;
    text += fmt::format("[{},{},{:.2f},{},{:.4g},{:.4g}],", visit.arrive, visit.depart, drawn_kwh,
                        std::isnan(level_kwh) ? "null" : fmt::format("{:.4g}", level_kwh),
                        visit.wanted_kwh, lacks_kwh > 1e-6 * levels.capacity_kwh ? lacks_kwh : 0.0);
  }
  close_list(text);
  return text + "],";
}

} // namespace

std::string stays_json(const plan_view& view) {
  const auto& units = view.task.units;
  auto text =
      fmt::format(R"({{"count":{},"cars":[)", std::ranges::count(units, car_type, &unit::type));
  const auto list = [&](std::size_t u) {
    if (text.size() < most_stay_bytes && units[u].type == car_type)
      if (const auto levels = levels_of(view.task, view.result, u))
        text += car_json(view, u, *levels);
  };
  std::ranges::for_each(most_lacking_first(view.result), list);
  for (const bool misses_target : {true, false})
    for (std::size_t u = 0; u < units.size() && text.size() < most_stay_bytes; ++u)
      if (units[u].misses_target == misses_target && view.result.placements[u].lacking_kwh == 0)
        list(u);
  close_list(text);
  return text + '}';
}

} // namespace cohort::core
