#include "settlement/metering.hpp"

#include "io/text.hpp"
#include "settlement/meter_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace cohort::core {
namespace {

void refuse_names(const std::vector<std::string>& unknown, const std::vector<std::string>& missing,
                  const place& at) {
  const auto named = [](const auto& names) {
    return listing(names.size(), [&](std::size_t i) { return names[i]; });
  };
  std::string cause;
  if (!unknown.empty())
    cause = "the scenario has no unit " + named(unknown) + (missing.empty() ? "" : "; ");
  if (!missing.empty())
    cause += "there is no metering of " + named(missing);
  if (!cause.empty())
    throw input_error(at, cause);
}

} // namespace

per_product read_metering(const std::filesystem::path& file, const problem& task,
                          const horizon& day, const plan& result, const series_keys& keys) {
  const auto metered = open_meter_file(file, task, day, keys);
  std::vector<std::string> missing;
  for (std::size_t u = 0; u < task.units.size(); ++u)
    if (result.placements[u].product && !metered.positions[u])
      missing.push_back(task.units[u].name);
  refuse_names(metered.unknown, missing, {file});

  auto delivered_kw = zeros(task);
  for (std::size_t j = 0; j < task.products.size(); ++j)
    for (const auto u : result.deliveries[j].members) {
      const auto power_kw = metered.read(u, task.products[j].over.intervals);
      std::ranges::transform(delivered_kw[j], power_kw, delivered_kw[j].begin(), std::plus{});
    }
  return delivered_kw;
}

std::vector<schedule> read_metered_past(const std::filesystem::path& file, const problem& task,
                                        const horizon& day, std::size_t until,
                                        const series_keys& keys) {
  const auto metered = open_meter_file(file, task, day, keys, until);
  refuse_names(metered.unknown, {}, {file});
  std::vector<schedule> past_kw(task.units.size());
  bool has_any = false;
  for (std::size_t u = 0; u < past_kw.size(); ++u) {
    if (metered.positions[u])
      past_kw[u] = metered.read_past(u, until);
    has_any = has_any || !std::ranges::all_of(past_kw[u], [](double kw) { return std::isnan(kw); });
  }
  if (!has_any)
    throw input_error({file}, fmt::format("there is no metering of the time from {} to {}",
                                          day.label(std::size_t{0}), day.label(until)));
  return past_kw;
}

} // namespace cohort::core
