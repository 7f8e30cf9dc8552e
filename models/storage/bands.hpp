#pragma once

#include "models/storage/rules.hpp"
#include "models/store/chain.hpp"

namespace cohort::core {

/// The loads that are open to a store in one interval. A positive one charges.
struct load_band {
  double least_kw = 0;
  double most_kw = 0;

  /// No discharging, and no more than the natural load. A feasible load `kept_kw` stays open.
  void hold_back(double natural_kw, double kept_kw) {
    least_kw = std::max(least_kw, std::min(kept_kw, 0.0));
    most_kw = std::max({std::min(most_kw, natural_kw), kept_kw, least_kw, 0.0});
  }
};

/// A number between -1 and 1 for each step, from which a store draws its side of zero. Those of
/// stores with consecutive seeds are spread more evenly than by chance.
inline double side_noise(std::uint64_t seed, std::size_t step) {
  constexpr std::uint64_t factor = 0xD1342543DE82EF95; // A multiplier by Steele and Vigna.
  const auto mixed = factor * (step + 1);
  return 0x1p-63 * static_cast<double>(
                       static_cast<std::int64_t>(seed * ((mixed ^ mixed >> 32U) * factor | 1U)));
}

/// The convex part of a store's rules: sets the chain's losses, floors and ceilings, and returns a
/// band for each step, which is valid until the thread's next call. Without a timetable all steps
/// have the store's largest powers, and it returns none.
///
/// A store that switches keeps the pattern of the feasible schedule `centre_kw`: it charges with at
/// least `min_charge_kw` where that charges, and turns round only where that is within its limits.
/// If it `is_relaxed`, it ignores both rules.
std::span<load_band> set_limits(store_chain& chain, const storage_rules& unit,
                                std::span<const double> centre_kw, bool is_relaxed);

/// The same, with a band for each step in any case.
std::span<load_band> set_limits_and_bands(store_chain& chain, const storage_rules& unit,
                                          std::span<const double> centre_kw, bool is_relaxed);

} // namespace cohort::core
