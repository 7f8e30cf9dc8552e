#include "models/heat/searches.hpp"

#include <array>
#include <memory>
#include <numeric>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/heat/sampling.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cohort::core::heat::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using reals = hn::CappedTag<double, 8>;
using wholes = hn::RebindToSigned<reals>;
using words = hn::RebindToUnsigned<reals>;
using vector = hn::Vec<reals>;

constexpr std::size_t batch = 64;
constexpr std::uint64_t draws_per_sample = 20;

/// Some samples between two intervals. Each has habits of its own: with the same odds for all, long
/// runs at a steady load, which block products need, would almost never be drawn.
struct walkers {
  template <class T>
  using lanes = std::array<T, batch>;

  void start(std::size_t lane, const rules& unit, random_stream random) {
    energy_kwh[lane] = unit.start_kwh;
    load_kw[lane] = unit.initial_kw;
    locked[lane] = static_cast<std::int64_t>(unit.initial_lock);
    const auto habits = random.bits();
    const auto share = [&](unsigned part) {
      return static_cast<double>(habits >> 16 * part & 0xffffU) * 0x1p-16;
    };
    stays_off[lane] = 0.98 - 0.33 * share(0);
    stops[lane] = 0.02 + 0.33 * share(1);
    unrest[lane] = share(2);
    noise[lane] = random.bits() | 1U;
  }

  lanes<double> energy_kwh{}, load_kw{}, stuck{}, stays_off{}, stops{}, unrest{};
  lanes<std::int64_t> locked{};
  lanes<std::uint64_t> noise{}; ///< Marsaglia's xorshift.
};

/// The highest 52 bits as a number in [0, 1).
HWY_INLINE vector fraction(hn::Vec<words> bits) {
  const auto one = hn::Set(reals{}, 1);
  return hn::Sub(hn::Or(hn::BitCast(reals{}, hn::ShiftRight<12>(bits)), one), one);
}

HWY_INLINE vector clamped(vector value, vector least, vector most) {
  return hn::Min(hn::Max(value, least), most);
}

/// The corridor before one interval, for a mode in each lane.
class level_table {
public:
  struct ranges {
    vector least;
    vector most;
  };

  level_table(const corridor& way, std::size_t t)
      : levels_(&way.levels(t, 0)), fits_(way.unit().modes() <= hn::Lanes(reals{})) {
    std::array<double, 8> least{};
    std::array<double, 8> most{};
    for (std::size_t mode = 0; fits_ && mode < way.unit().modes(); ++mode) {
      least[mode] = levels_[mode].least;
      most[mode] = levels_[mode].most;
    }
    all_ = {hn::LoadU(reals{}, least.data()), hn::LoadU(reals{}, most.data())};
  }

  /// Where all modes fit into one vector, a shuffle is many times faster than a gather.
  HWY_INLINE ranges of(hn::Vec<wholes> mode) const {
    const reals d;
    if (fits_) {
      const auto lanes = hn::IndicesFromVec(d, mode);
      return {hn::TableLookupLanes(all_.least, lanes), hn::TableLookupLanes(all_.most, lanes)};
    }
    const auto doubled = hn::Add(mode, mode);
    return {hn::GatherIndex(d, &levels_->least, doubled),
            hn::GatherIndex(d, &levels_->most, doubled)};
  }

private:
  const range* levels_;
  bool fits_;
  ranges all_{hn::Zero(reals{}), hn::Zero(reals{})};
};

/// corridor::moves_from and rules::after for `count` walkers, with the draw between the two.
HWY_INLINE void step(const corridor& way, std::size_t t, std::size_t count, walkers& at,
                     double* HWY_RESTRICT drawn_kw) {
  const reals d;
  const wholes di;
  const auto& unit = way.unit();
  const auto all = [&](double value) HWY_ATTR { return hn::Set(d, value); };
  const auto whole = [&](std::size_t value)
                         HWY_ATTR { return hn::Set(di, static_cast<std::int64_t>(value)); };
  const auto zero = hn::Zero(d);
  const auto keep = all(unit.keep), demand = all(unit.drawn_kwh(t)), ramp = all(unit.ramp_kw);
  const auto lowest = all(unit.lowest_kw()), highest = all(unit.max_kw),
             slack = all(way.slack_kwh());
  const auto offset = all(unit.heat_offset_kw * unit.step_hours);
  const auto rate = all(unit.kwh_per_kw(t)), per_rate = all(1 / unit.kwh_per_kw(t));
  const auto started = way.levels(t + 1, unit.mode(true, unit.min_on - 1));
  const auto stopped = way.levels(t + 1, unit.mode(false, unit.min_off - 1));
  const level_table levels{way, t + 1};

  for (std::size_t k = 0; k < count; k += hn::Lanes(d)) {
    const auto before = hn::LoadU(d, &at.load_kw[k]);
    const auto locked = hn::LoadU(di, &at.locked[k]);
    const auto on = hn::Gt(before, zero);
    const auto free = hn::RebindMask(d, hn::Eq(locked, whole(0)));
    const auto still_locked =
        hn::IfThenZeroElse(hn::RebindMask(di, free), hn::Sub(locked, whole(1)));
    const auto mode =
        hn::Add(still_locked, hn::IfThenZeroElse(hn::RebindMask(di, on), whole(unit.min_on)));
    const auto [least, most] = levels.of(mode);

    const auto idle = hn::Sub(hn::Mul(hn::LoadU(d, &at.energy_kwh[k]), keep), demand);
    const auto may_rest =
        hn::And(hn::Or(hn::Not(on), free),
                hn::And(hn::Ge(hn::Add(idle, slack), hn::IfThenElse(on, all(stopped.least), least)),
                        hn::Le(hn::Sub(idle, slack), hn::IfThenElse(on, all(stopped.most), most))));
    const auto base = hn::Add(idle, offset);
    const auto needed =
        hn::Mul(hn::Sub(hn::IfThenElse(on, least, all(started.least)), base), per_rate);
    const auto fitting =
        hn::Mul(hn::Sub(hn::IfThenElse(on, most, all(started.most)), base), per_rate);
    const auto floor = hn::IfThenElse(on, hn::Max(lowest, hn::Sub(before, ramp)), lowest);
    const auto ceiling = hn::IfThenElse(on, hn::Min(highest, hn::Add(before, ramp)), highest);
    const auto slack_kw = hn::Mul(slack, per_rate);
    const auto may_run =
        hn::And(hn::Or(on, free), hn::And(hn::Le(needed, hn::Add(ceiling, slack_kw)),
                                          hn::Ge(fitting, hn::Sub(floor, slack_kw))));

    auto noise = hn::LoadU(words{}, &at.noise[k]);
    noise = hn::Xor(noise, hn::ShiftLeft<13>(noise));
    noise = hn::Xor(noise, hn::ShiftRight<7>(noise));
    noise = hn::Xor(noise, hn::ShiftLeft<17>(noise));
    const auto rests =
        hn::Lt(fraction(hn::ShiftLeft<48>(noise)),
               hn::IfThenElse(on, hn::LoadU(d, &at.stops[k]), hn::LoadU(d, &at.stays_off[k])));
    const auto holds =
        hn::And(on, hn::Ge(fraction(hn::ShiftLeft<32>(noise)), hn::LoadU(d, &at.unrest[k])));
    const auto low = clamped(needed, floor, ceiling);
    const auto high = clamped(fitting, floor, ceiling);
    const auto fresh = hn::Add(low, hn::Mul(fraction(noise), hn::Sub(high, low)));
    const auto runs = hn::AndNot(hn::And(may_rest, rests), may_run);
    const auto load =
        hn::IfThenElseZero(runs, clamped(hn::IfThenElse(holds, before, fresh), low, high));

    const auto new_lock =
        hn::IfThenElse(hn::RebindMask(di, runs), whole(unit.min_on - 1), whole(unit.min_off - 1));
    hn::StoreU(hn::IfThenElse(hn::RebindMask(di, hn::Xor(runs, on)), new_lock, still_locked), di,
               &at.locked[k]);
    hn::StoreU(hn::IfThenElse(runs, hn::Add(base, hn::Mul(rate, load)), idle), d,
               &at.energy_kwh[k]);
    hn::StoreU(hn::IfThenElse(hn::Or(may_run, may_rest), hn::LoadU(d, &at.stuck[k]), all(1)), d,
               &at.stuck[k]);
    hn::StoreU(noise, words{}, &at.noise[k]);
    hn::StoreU(load, d, &at.load_kw[k]);
    hn::StoreU(hn::IfThenElseZero(runs, hn::Mul(load, all(unit.sign))), d, drawn_kw + k);
  }
}

void run_draws(const corridor& way, random_stream random, std::size_t first,
               const schedule& otherwise, std::span<double> power_kw) {
  const auto intervals = otherwise.size();
  const auto drawn_kw = std::make_unique_for_overwrite<double[]>(intervals * batch);
  std::vector<std::size_t> missing(power_kw.size() / intervals);
  std::iota(missing.begin(), missing.end(), 0);
  for (std::uint64_t draw = 0; draw < draws_per_sample && !missing.empty(); ++draw) {
    std::vector<std::size_t> stuck;
    for (std::size_t from = 0; from < missing.size(); from += batch) {
      const auto rows = std::span{missing}.subspan(from, std::min(batch, missing.size() - from));
      walkers at;
      for (std::size_t lane = 0; lane < rows.size(); ++lane)
        at.start(lane, way.unit(), random.fork((first + rows[lane]) * draws_per_sample + draw));
      for (std::size_t t = 0; t < intervals; ++t)
        step(way, t, rows.size(), at, &drawn_kw[t * batch]);
      for (std::size_t lane = 0; lane < rows.size(); ++lane) {
        if (at.stuck[lane] != 0)
          stuck.push_back(rows[lane]);
        for (std::size_t t = 0; t < intervals; ++t)
          power_kw[rows[lane] * intervals + t] = drawn_kw[t * batch + lane];
      }
    }
    missing = std::move(stuck);
  }
  for (const auto row : missing)
    std::ranges::copy(otherwise, &power_kw[row * intervals]);
}

} // namespace cohort::core::heat::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cohort::core::heat {

HWY_EXPORT(run_draws);

void draw_samples(const corridor& way, random_stream random, std::size_t first,
                  const schedule& otherwise, std::span<double> power_kw) {
  HWY_DYNAMIC_DISPATCH(run_draws)(way, random, first, otherwise, power_kw);
}

} // namespace cohort::core::heat
#endif
