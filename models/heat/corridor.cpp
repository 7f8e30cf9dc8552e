#include "models/heat/corridor.hpp"

#include <fmt/format.h>

namespace cohort::core::heat {
namespace {

/// The part of `levels` that fits into the store.
range within_store(const rules& unit, const range& levels, double slack_kwh) {
  if (levels.most < -slack_kwh || levels.least > unit.store_kwh + slack_kwh)
    return {};
  const range store{0, unit.store_kwh};
  return {store.nearest(levels.least), store.nearest(levels.most)};
}

range inflow_kwh(const rules& unit, std::size_t t, bool on) {
  return {unit.inflow_kwh(t, on ? unit.lowest_kw() : 0), unit.inflow_kwh(t, on ? unit.max_kw : 0)};
}

/// Calls `step(mode before, on, mode after)` for every way through one interval.
template <class Step>
void each_transition(const rules& unit, Step step) {
  for (const bool on : {true, false}) {
    const auto lasts = on ? unit.min_on : unit.min_off;
    step(unit.mode(!on, 0), on, unit.mode(on, lasts - 1));
    step(unit.mode(on, 0), on, unit.mode(on, 0));
    for (std::size_t locked = 1; locked < lasts; ++locked)
      step(unit.mode(on, locked), on, unit.mode(on, locked - 1));
  }
}

} // namespace

corridor::corridor(const rules& unit)
    : unit_(unit), slack_kwh_(unit.slack_kwh() / 4), levels_((unit.intervals() + 1) * unit.modes()),
      kw_per_kwh_(unit.intervals()) {
  const auto modes = unit.modes();
  const double per_keep = 1 / unit.keep;
  std::fill_n(&levels_[unit.intervals() * modes], modes, range{unit.final_kwh, unit.store_kwh});
  for (auto t = unit.intervals(); t-- > 0;) {
    kw_per_kwh_[t] = 1 / unit.kwh_per_kw(t);
    const auto running = inflow_kwh(unit, t, true);
    const auto resting = inflow_kwh(unit, t, false);
    each_transition(unit, [&](std::size_t before, bool on, std::size_t after) {
      const auto& inflow = on ? running : resting;
      const auto& next = levels(t + 1, after);
      const range from{(next.least - inflow.most) * per_keep,
                       (next.most - inflow.least) * per_keep};
      auto& known = levels_[t * modes + before];
      known = known.joined(within_store(unit, from, slack_kwh_));
    });
  }
}

std::optional<violation> prove_infeasible(const rules& unit) {
  const double slack = unit.slack_kwh();
  std::vector<range> reached(unit.modes());
  reached[unit.mode(unit.start().on(), unit.initial_lock)] = {unit.start_kwh, unit.start_kwh};
  range in_store;
  for (std::size_t t = 0; t < unit.intervals(); ++t) {
    std::vector<range> next(unit.modes());
    range tried;
    in_store = {};
    each_transition(unit, [&](std::size_t before, bool on, std::size_t after) {
      const auto inflow = inflow_kwh(unit, t, on);
      const range to{reached[before].least * unit.keep + inflow.least,
                     reached[before].most * unit.keep + inflow.most};
      tried = tried.joined(to);
      next[after] = next[after].joined(within_store(unit, to, slack));
      in_store = in_store.joined(next[after]);
    });
    if (in_store.empty() && tried.most < 0)
      return violation{"store_kwh", t,
                       fmt::format("the store runs empty: at best it is {:.3g} kWh short of the "
                                   "heat demand",
                                   -tried.most)};
    if (in_store.empty())
      return violation{"store_kwh", t,
                       "the store runs empty if the unit rests, and overflows if it runs at min_kw "
                       "for min_on_minutes"};
    reached = std::move(next);
  }
  if (in_store.most < unit.final_kwh - slack)
    return violation{"final_soc", unit.intervals() - 1,
                     fmt::format("the store can end at {:.3g} kWh at most, but must hold {:.3g}",
                                 in_store.most, unit.final_kwh)};
  return std::nullopt;
}

} // namespace cohort::core::heat
