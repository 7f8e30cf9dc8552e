#include "report/states.hpp"

#include <algorithm>

namespace cohort::core {
namespace {

constexpr double unknown_level = std::numeric_limits<double>::quiet_NaN();

/// From an interval on, the levels are those from which a re-plan at that time goes on.
void carry_on_levels(const unit_model& model, std::span<const double> power_kw, std::size_t from,
                     std::size_t present_from, std::span<double> level_kwh) {
  if (from >= power_kw.size())
    return;
  if (const auto rest = model.after(power_kw.first(from), present_from).model)
    if (const auto levels = rest->store(power_kw.subspan(from)))
      std::ranges::copy(levels->level_kwh, level_kwh.subspan(from).begin());
}

void revise_levels(const unit_model& model, std::span<const double> power_kw,
                   const unit_history& history, std::size_t from, store_levels& levels) {
  const std::span level_kwh = levels.level_kwh;
  if (history.present_from > 0)
    carry_on_levels(model, power_kw, history.present_from, history.present_from, level_kwh);
  // A metered past may take more from a store than it held, or put in more than fits.
  const auto is_impossible = [&](double kwh) {
    return std::abs(kwh - levels.capacity_kwh / 2) > (0.5 + 1e3 * rounding) * levels.capacity_kwh;
  };
  if (!history.failed_from && std::ranges::any_of(level_kwh, is_impossible))
    carry_on_levels(model, power_kw, from, history.present_from, level_kwh);
  for (std::size_t t = 0; t < level_kwh.size(); ++t)
    if (t < history.present_from || t > history.failed_from.value_or(t))
      level_kwh[t] = unknown_level;
}

} // namespace

bool has_store(const unit& who) {
  const auto levels = who.model->store({});
  return levels && levels->capacity_kwh > 0;
}

std::optional<store_levels> levels_of(const problem& task, const plan& result, std::size_t unit) {
  const auto& placed = result.placements[unit];
  const auto& model = *task.units[unit].model;
  auto levels = placed.dropped ? std::nullopt : model.store(placed.power_kw);
  if (!levels || levels->capacity_kwh <= 0)
    return std::nullopt;
  if (const auto& revised = result.revised)
    revise_levels(model, placed.power_kw, revised->units[unit], revised->from, *levels);
  return levels;
}

std::vector<double> shares_of(const problem& task, const plan& result, std::size_t unit) {
  auto levels = levels_of(task, result, unit);
  if (!levels)
    return {};
  if (levels->stays.empty())
    levels->stays.push_back({0, task.intervals});
  const auto present_from = result.revised ? result.revised->units[unit].present_from : 0;
  std::vector shares(task.intervals, unknown_level);
  for (const auto& visit : levels->stays)
    for (auto t = std::max(visit.arrive, present_from); t < visit.depart; ++t)
      shares[t] = std::clamp(levels->level_kwh[t + 1] / levels->capacity_kwh, 0.0, 1.0);
  return shares;
}

} // namespace cohort::core
