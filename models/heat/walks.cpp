#include "models/heat/searches.hpp"

namespace cohort::core::heat {
namespace {

/// `choose(t, state, loads)` is asked wherever the unit may run, and gives a load or 0 to rest. If
/// the unit may not rest, it runs at the lowest load instead.
template <class Choose>
bool walk(const corridor& way, std::size_t from, state now, std::span<double> load_kw,
          Choose choose) {
  for (auto t = from; t < load_kw.size(); ++t) {
    const auto may = way.moves_from(t, now);
    if (may.load_kw.empty() && !may.may_rest)
      return false;
    const double chosen = may.load_kw.empty() ? 0 : choose(t, now, may);
    load_kw[t] = chosen > 0 || may.may_rest ? chosen : may.load_kw.least;
    now = way.unit().after(t, now, load_kw[t]);
  }
  return true;
}

/// Two-point control between a quarter and three quarters of the store. While on, it makes a
/// little more heat than is drawn.
double thermostat(const rules& unit, std::size_t t, const state& now, const moves& may) {
  const bool on = now.energy_kwh < (now.on() ? 0.75 : 0.25) * unit.store_kwh;
  if (!on)
    return 0;
  return may.load_kw.nearest(1.1 * unit.drawn_kwh(t) / unit.kwh_per_kw(t));
}

} // namespace

bool walk_naturally(const corridor& way, std::size_t from, state now, std::span<double> load_kw) {
  return walk(way, from, now, load_kw, [&](std::size_t t, const state& at, const moves& may) {
    return thermostat(way.unit(), t, at, may);
  });
}

bool walk_towards(const corridor& way, const aim& goal, preparation before,
                  std::span<double> load_kw) {
  const auto& unit = way.unit();
  return walk(way, 0, unit.start(), load_kw,
              [&](std::size_t t, const state& now, const moves& may) {
                if (goal.weight[t] > 0) {
                  const double load = goal.best_between(t, may.load_kw.least, may.load_kw.most);
                  return may.may_rest && goal.penalty(t, 0) <= goal.penalty(t, load) ? 0 : load;
                }
                if (t >= goal.to || before == preparation::none)
                  return thermostat(unit, t, now, may);
                return before == preparation::fill_store ? may.load_kw.most : 0;
              });
}

} // namespace cohort::core::heat
