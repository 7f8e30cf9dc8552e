#pragma once

#include "models/heat/rules.hpp"
#include "models/store/chain.hpp"

namespace cohort::core::heat {

/// Whether the store keeps enough over the horizon for its levels to be compared in one scale.
bool can_answer_prices(const rules& unit);

/// The calling thread's chain, which holds the answer as loads. It keeps the centre's pattern of on
/// and off, and gives each of two neighbouring loads half of the ramp that the centre leaves. A
/// relaxed one has neither a pattern nor ramps, and each kW brings its share of the heat at full
/// load.
store_chain& solve_at_prices(const rules& unit, const price_question& asked, double cost_per_kw,
                             double& hint);

} // namespace cohort::core::heat
