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

/// The convex part of a timetable: sets the chain's floors and ceilings, and returns a band for
/// each step, which is valid until the thread's next call.
///
/// A store that switches keeps the pattern of the feasible schedule `centre_kw`: it charges with at
/// least `min_charge_kw` where that charges, and turns round only where that is within its limits.
/// If it `is_relaxed`, it ignores both rules.
std::span<load_band> set_limits(store_chain& chain, const storage_rules& unit,
                                std::span<const double> centre_kw, bool is_relaxed);

} // namespace cohort::core
