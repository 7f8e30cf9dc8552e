#pragma once

#include "models/heat/rules.hpp"
#include "models/store/chain.hpp"

namespace cohort::core::heat {

/// Whether the store keeps enough over the horizon for its levels to be compared in one scale.
bool can_answer_prices(const rules& unit);

/// Adds the answer to the sums, and returns the calling thread's chain, which holds it as loads. It
/// keeps the centre's pattern of on and off, and gives each of two neighbouring loads half of the
/// ramp that the centre leaves. A relaxed one has neither a pattern nor ramps, and each kW brings
/// its share of the heat at full load.
store_chain& solve_at_prices(const rules& unit, const price_question& asked, double cost_per_kw,
                             double& hint, price_sums& sums);

/// A proven upper bound on what a unit earns at these multipliers, one for each interval up to the
/// last that counts. Unlike `store_relaxation` it keeps the minimum times and the minimum load.
///
/// It holds a concave function of the store's level for each mode, and blends paths only where they
/// meet in one mode. It ignores ramps, and all that comes after the multipliers. Each kWh
/// that is left then earns `per_kwh`.
double most_earned_by_modes(const rules& unit, std::span<const double> multipliers,
                            double start_eur, double per_kwh);

} // namespace cohort::core::heat
