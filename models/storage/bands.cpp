#include "models/storage/bands.hpp"

namespace cohort::core {
namespace {

/// Sets the first steps, as far as they are alike, and returns their number. A battery whose
/// timetable is only there for its standing loss so reads hardly any of it.
std::size_t set_alike_steps(store_chain& chain, const storage_rules& unit,
                            std::span<load_band> bands) {
  const auto count = unit.timetable->alike_steps();
  const auto rule = unit.timetable->steps().front();
  const double first_kwh = unit.first_kwh();
  std::ranges::fill(bands.first(count), load_band{0.0 - rule.discharge_kw, rule.charge_kw});
  for (std::size_t step = 0; step < count; ++step) {
    chain.floor_kwh[step] = chain.worth[step] * rule.floor_kwh - first_kwh;
    chain.ceiling_kwh[step] = chain.worth[step] * rule.ceiling_kwh - first_kwh;
  }
  return count;
}

} // namespace

std::span<load_band> set_limits(store_chain& chain, const storage_rules& unit,
                                std::span<const double> centre_kw, bool is_relaxed) {
  if (unit.timetable)
    return set_limits_and_bands(chain, unit, centre_kw, is_relaxed);
  chain.only_last_limits = unit.discharge_kw == 0;
  const auto last = chain.steps - 1;
  if (!chain.only_last_limits) {
    std::fill_n(chain.floor_kwh.begin(), last, unit.bottom_kwh() - unit.start_kwh);
    std::fill_n(chain.ceiling_kwh.begin(), last, unit.top_kwh() - unit.start_kwh);
  }
  chain.floor_kwh[last] = std::max(unit.final_kwh, unit.bottom_kwh()) - unit.start_kwh;
  chain.ceiling_kwh[last] = unit.top_kwh() - unit.start_kwh;
  return {};
}

std::span<load_band> set_limits_and_bands(store_chain& chain, const storage_rules& unit,
                                          std::span<const double> centre_kw, bool is_relaxed) {
  thread_local std::vector<load_band> bands;
  if (!unit.timetable) {
    bands.assign(chain.steps, {0.0 - unit.discharge_kw, unit.charge_kw});
    set_limits(chain, unit, centre_kw, is_relaxed);
    return bands;
  }
  bands.resize(chain.steps);
  const bool keeps_pattern = unit.switches() && !is_relaxed;
  const double keep = unit.keep();
  chain.set_losses(keep);
  double unfilled_kwh = unit.first_kwh(); // What the chain would count without any load.
  double centre_kwh = unfilled_kwh;
  const auto done = chain.has_losses && !keeps_pattern ? set_alike_steps(chain, unit, bands) : 0;
  for (auto step = done; step < chain.steps; ++step) {
    const auto& rule = unit.timetable->steps()[step];
    auto& band = bands[step] = {0.0 - rule.discharge_kw, rule.charge_kw};
    level_range levels{rule.floor_kwh, rule.ceiling_kwh};
    if (keeps_pattern) {
      const double power_kw = centre_kw[unit.arrive + step];
      centre_kwh = centre_kwh * keep + (unit.inflow_kwh(power_kw) - rule.used_kwh * keep);
      if (unit.min_charge_kw > 0 && band.most_kw > 0 && -power_kw > unit.slack_kw())
        band.least_kw = unit.min_charge_kw;
      else if (unit.min_charge_kw > 0 || centre_kwh > unit.most_kwh + unit.slack_kwh())
        band.most_kw = 0;
      if (centre_kwh < unit.least_kwh - unit.slack_kwh())
        band.least_kw = std::max(band.least_kw, 0.0);
      if (band.least_kw < 0)
        levels.least = std::max(levels.least, unit.least_kwh);
      if (band.most_kw > 0)
        levels.most = std::min(levels.most, unit.most_kwh);
      levels = {std::min(levels.least, centre_kwh), std::max(levels.most, centre_kwh)};
    }
    const double worth = chain.worth_at(step);
    unfilled_kwh -= worth * keep * rule.used_kwh;
    chain.floor_kwh[step] = worth * levels.least - unfilled_kwh;
    chain.ceiling_kwh[step] = worth * levels.most - unfilled_kwh;
  }
  return bands;
}

} // namespace cohort::core
