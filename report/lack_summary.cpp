#include "report/lack_summary.hpp"

#include "io/lists.hpp"
#include "io/text.hpp"
#include "report/grid_summary.hpp"
#include "report/wording.hpp"

#include <fmt/format.h>

#include <cmath>

namespace cohort::core {
namespace {

constexpr std::size_t most_named_units = 10;
constexpr std::size_t most_named_sizes = 5;

std::string lacks(const problem& task, const plan& result) {
  const auto units = most_lacking_first(result);
  if (units.empty())
    return {};
  const auto lack_of = [&](std::size_t u) { return figure(result.placements[u].lacking_kwh); };
  auto text = fmt::format("Targets give way to the limits: {} {} kWh{}.\n",
                          units.size() == 1 ? fmt::format("'{}' lacks", task.units[units[0]].name)
                                            : fmt::format("{} units lack", units.size()),
                          figure(result.lacking_kwh()), units.size() == 1 ? "" : " in all");
  const auto named = std::min(units.size(), most_named_units);
  for (std::size_t k = 0; k < named && units.size() > 1; ++k)
    text += fmt::format("  '{}' lacks {} kWh.\n", task.units[units[k]].name, lack_of(units[k]));
  if (named < units.size())
    text += fmt::format("  And {} more, none of them over {} kWh; plan.json has each.\n",
                        units.size() - named, lack_of(units[named]));
  if (result.is_lack_least)
    return text;
  return text + (result.is_cut_short()
                     ? "The search was cut short, so a plan that lacks less may exist.\n"
                     : "It is not proven that no plan lacks less.\n");
}

/// Rounded up, but for what the search may have left.
std::string enough_kw(double kw) {
  const double step = std::pow(10.0, std::floor(std::log10(kw)) + 1 - usual_digits);
  return figure(step * std::ceil(kw / step - 1e-2));
}

std::string size_of(const connection& point, std::string_view key, std::span<const double> limit_kw,
                    double missing_kw) {
  const auto [least_kw, most_kw] = std::ranges::minmax(limit_kw);
  if (least_kw < most_kw)
    return fmt::format("{} kW more {} at '{}'", enough_kw(missing_kw), key, point.name);
  return fmt::format("{} {} at '{}' in place of {}", key, enough_kw(most_kw + missing_kw),
                     point.name, figure(most_kw));
}

std::string sizes(const problem& task, const plan& result) {
  auto missing = result.missing;
  std::ranges::stable_sort(missing, std::ranges::greater{}, [](const missing_room& room) {
    return std::max(room.import_kw, room.export_kw);
  });
  std::vector<std::string> parts;
  for (const auto& room : std::span{missing}.first(std::min(missing.size(), most_named_sizes))) {
    const auto& point = task.connections[room.connection];
    if (room.import_kw > 0 && !point.import_kw.empty())
      parts.push_back(size_of(point, "import_kw", point.import_kw.held(), room.import_kw));
    if (room.export_kw > 0 && !point.export_kw.empty())
      parts.push_back(size_of(point, "export_kw", point.export_kw.held(), room.export_kw));
  }
  if (parts.empty())
    return {};
  if (missing.size() > most_named_sizes)
    parts.push_back(fmt::format("what plan.json has for {}",
                                counted(missing.size() - most_named_sizes, "more connection")));
  return fmt::format("This would have been enough for every limit and target: {}.\n",
                     fmt::join(parts, ", and "));
}

} // namespace

std::vector<std::size_t> most_lacking_first(const plan& result) {
  const auto lack_of = [&](std::size_t u) { return result.placements[u].lacking_kwh; };
  auto units = indices_where(result.placements.size(), [&](auto u) { return lack_of(u) > 0; });
  std::ranges::stable_sort(units, std::ranges::greater{}, lack_of);
  return units;
}

std::string short_limits(const problem& task, const plan& result, const horizon& over) {
  if (!result.is_short())
    return {};
  return overloads(task, result, over) + lacks(task, result) + sizes(task, result);
}

} // namespace cohort::core
