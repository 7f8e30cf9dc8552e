#include "models/storage/price_pieces.hpp"

#include <algorithm>
#include <array>
#include <cmath>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "models/storage/price_pieces.cpp"
#include <hwy/foreach_target.h>

#include "numerics/vector_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace cohort::core::priced::HWY_NAMESPACE {
using namespace vectors::HWY_NAMESPACE;

/// The steps that take the side of discharging: where the centre does, and some where it rests.
template <class D>
HWY_INLINE auto discharging_steps(D d, const priced_store& store, std::size_t first) {
  std::array<double, vector_lanes> drawn{};
  for (std::size_t i = 0; i < hn::Lanes(d); ++i) {
    const double centre_kw = store.centre_kw[first + i];
    drawn[i] = centre_kw != 0 ? centre_kw : side_noise(store.side_seed, first + i);
  }
  return hn::Gt(hn::LoadU(d, drawn.data()), hn::Zero(d));
}

/// The meter's ranges from the lowest load to the highest, for one vector of steps.
template <class D, std::size_t Ranges>
struct load_ranges {
  std::array<hn::Vec<D>, Ranges + 1> ends;
  std::array<hn::Vec<D>, Ranges> wanted; ///< The loads that their prices ask for.

  HWY_INLINE load_ranges(D d, const priced_store& store, std::size_t first, std::size_t step) {
    ends[0] = hn::Set(d, store.band.least_kw);
    ends[Ranges] = hn::Set(d, store.band.most_kw);
    if (store.bands != nullptr)
      hn::LoadInterleaved2(d, &store.bands[step].least_kw, ends[0], ends[Ranges]);
    wanted.fill(hn::Sub(hn::Neg(hn::LoadU(d, store.centre_kw + step)),
                        hn::Mul(hn::Set(d, store.size_kw), hn::LoadU(d, store.signal + step))));
    if (Ranges == 1 && store.meter == nullptr)
      return;
    for (std::size_t r = 0; r < Ranges; ++r) {
      const auto price = hn::LoadU(d, store.meter->price(Ranges - 1 - r) + first + step);
      wanted[r] = hn::Sub(wanted[r], hn::Mul(hn::Set(d, store.meter_kw), price));
      if (r > 0)
        ends[r] =
            hn::Clamp(hn::Neg(hn::LoadU(d, store.meter->kink_kw(Ranges - 1 - r) + first + step)),
                      ends[0], ends[Ranges]);
    }
  }
};

template <std::size_t Ranges, bool HasTwoSides, class D>
HWY_INLINE void set_vector(D d, store_chain& chain, const priced_store& store, std::size_t step) {
  const load_ranges<D, Ranges> own(d, store, chain.first_interval, step);
  const auto zero = hn::Zero(d);
  auto discharging = hn::Set(d, store.discharge_cost_kw); // What each side adds to the wanted load.
  auto charging = hn::Set(d, -store.charge_cost_kw);
  if constexpr (HasTwoSides) {
    auto below = own.wanted[0];
    auto above = own.wanted[0];
    for (std::size_t r = 1; r < Ranges; ++r) {
      below = hn::IfThenElse(hn::Lt(own.ends[r], zero), own.wanted[r], below);
      above = hn::IfThenElse(hn::Le(own.ends[r], zero), own.wanted[r], above);
    }
    const double ratio = store.drain / store.gain;
    const auto overlap =
        hn::IfThenElseZero(hn::And(hn::Lt(own.ends[0], zero), hn::Gt(own.ends[Ranges], zero)),
                           hn::Max(hn::Sub(hn::Mul(hn::Set(d, ratio), hn::Add(above, charging)),
                                           hn::Add(below, discharging)),
                                   zero));
    auto discharges = hn::FirstN(d, 0);
    if (store.side_seed != 0 && !hn::AllFalse(d, hn::Gt(overlap, zero)))
      discharges = discharging_steps(d, store, step);
    discharging = hn::Add(discharging, hn::IfThenZeroElse(discharges, overlap));
    charging =
        hn::Sub(charging, hn::IfThenElseZero(discharges, hn::Mul(overlap, hn::Set(d, 1 / ratio))));
  }

  constexpr auto pieces = Ranges + (HasTwoSides ? 1 : 0);
  auto least = own.ends[0];
  for (std::size_t k = 0; k < pieces; ++k) {
    const auto end = own.ends[std::min(k + 1, Ranges)];
    const auto most = HasTwoSides && k < Ranges ? hn::Clamp(zero, own.ends[k], end) : end;
    const auto is_below = hn::Lt(HasTwoSides ? least : own.ends[0], zero);
    // The pieces nearer to zero supply so much.
    const auto inner =
        hn::IfThenElse(is_below, k + 1 == pieces ? zero : most, k == 0 ? zero : least);
    const auto wanted =
        hn::IfThenElse(is_below, hn::Add(own.wanted[std::min(k, Ranges - 1)], discharging),
                       hn::Add(own.wanted[HasTwoSides && k > 0 ? k - 1 : k], charging));
    const auto rate = hn::IfThenElse(is_below, hn::Set(d, store.drain), hn::Set(d, store.gain));
    const auto to = chain.pieces(k);
    hn::StoreU(hn::Sub(wanted, inner), d, to.origin_kw + step);
    hn::StoreU(rate, d, to.slope + step);
    hn::StoreU(hn::Sub(least, inner), d, to.least_kw + step);
    hn::StoreU(hn::Sub(most, inner), d, to.most_kw + step);
    hn::StoreU(rate, d, to.kwh_per_kw + step);
    least = most;
  }
}

/// The store is a copy, which the compiler knows that no write to the chain can change.
template <std::size_t Ranges, bool HasTwoSides>
void set_all(store_chain& chain, const priced_store store) {
  with_lanes_for(chain.steps, [&](auto d) HWY_ATTR {
    const auto last = chain.steps - hn::Lanes(d);
    for (std::size_t step = 0; step < chain.steps; step += hn::Lanes(d))
      set_vector<Ranges, HasTwoSides>(d, chain, store, std::min(step, last));
  });
}

void run_set_pieces(store_chain& chain, const priced_store& store) {
  static constexpr std::array<decltype(&set_all<1, false>), 2 * meter_rows::most_ranges> setters{
      set_all<1, false>, set_all<1, true>,  set_all<2, false>, set_all<2, true>,  set_all<3, false>,
      set_all<3, true>,  set_all<4, false>, set_all<4, true>,  set_all<5, false>, set_all<5, true>};
  const auto ranges = store.meter != nullptr ? store.meter->ranges : 1;
  setters[2 * (ranges - 1) + (store.has_two_sides ? 1 : 0)](chain, store);
}

double run_meter_gain(const store_chain& solved, const priced_store& store) {
  const auto& meter = *store.meter;
  double sum = 0;
  with_lanes_for(solved.steps, [&](auto d) HWY_ATTR {
    auto gains = hn::Zero(d);
    for_each_vector(d, solved.steps, [&](std::size_t step, auto is_new) HWY_ATTR {
      const auto t = solved.first_interval + step;
      const auto power = hn::Neg(hn::LoadU(d, solved.load_kw.data() + step));
      const auto centre = hn::LoadU(d, store.centre_kw + step);
      auto earlier = hn::Zero(d); // Of the way from the centre to the power, in the lower ranges.
      for (std::size_t r = 0; r < meter.ranges; ++r) {
        auto way = hn::Sub(power, centre);
        if (r + 1 < meter.ranges) {
          const auto kink = hn::LoadU(d, meter.kink_kw(r) + t);
          way = hn::IfThenZeroElse(hn::Le(kink, hn::Min(power, centre)),
                                   hn::Sub(hn::Min(power, kink), hn::Min(centre, kink)));
        }
        gains = hn::Add(gains,
                        is_new(hn::Mul(hn::LoadU(d, meter.price(r) + t), hn::Sub(way, earlier))));
        earlier = way;
      }
    });
    sum = sum_of(d, gains);
  });
  return sum;
}

} // namespace cohort::core::priced::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cohort::core {
namespace priced {

HWY_EXPORT(run_set_pieces);
HWY_EXPORT(run_meter_gain);

/// The meter's prices just above a power and just below it, within the powers that are open.
std::pair<double, double> prices_around(const meter_rows& meter, std::size_t t, double power_kw,
                                        load_band band, double near_kw) {
  const auto price_at = [&](double at_kw) {
    std::size_t range = 0;
    for (std::size_t k = 0; k + 1 < meter.ranges; ++k)
      range += meter.kink_kw(k)[t] < at_kw ? 1 : 0;
    return meter.price(range)[t];
  };
  const double above = price_at(power_kw + near_kw);
  const double below = price_at(power_kw - near_kw);
  const bool can_rise = power_kw + near_kw < -band.least_kw;
  const bool can_fall = power_kw - near_kw > -band.most_kw;
  if (can_rise && can_fall)
    return {above, below};
  const double only = can_rise ? above : can_fall ? below : std::clamp(0.0, above, below);
  return {only, only};
}

} // namespace priced

using namespace priced;

void set_pieces(store_chain& chain, const priced_store& store) {
  HWY_DYNAMIC_DISPATCH(run_set_pieces)(chain, store);
}

double meter_gain_eur(const store_chain& solved, const priced_store& store) {
  return HWY_DYNAMIC_DISPATCH(run_meter_gain)(solved, store);
}

void write_meter_prices(const store_chain& solved, const priced_store& store,
                        std::span<double> prices) {
  const auto& meter = *store.meter;
  const auto first = solved.first_interval;
  const double near_kw = rounding * store.size_kw;
  for (std::size_t t = 0; t < prices.size(); ++t)
    if (t < first || t >= first + solved.steps)
      prices[t] = prices_around(meter, t, 0, {}, near_kw).first;
  for (const auto& own : solved.stretches)
    for (auto step = own.first; step < own.end; ++step) {
      const double load_kw = solved.load_kw[step];
      const double value = (own.value + solved.final_value) * solved.worth_at(step);
      const double wanted_kw = -store.centre_kw[step] - store.size_kw * store.signal[step] +
                               (load_kw < 0 ? store.drain * value + store.discharge_cost_kw
                                            : store.gain * value - store.charge_cost_kw);
      const auto [least, most] =
          prices_around(meter, first + step, -load_kw,
                        store.bands != nullptr ? store.bands[step] : store.band, near_kw);
      prices[first + step] = std::clamp((wanted_kw - load_kw) / store.meter_kw, least, most);
    }
}

} // namespace cohort::core
#endif
