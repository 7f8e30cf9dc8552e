#pragma once

#include "models/heat/pattern_search.hpp"

namespace cohort::core::heat {

/// The natural loads, or else any that keep the rules, or none. It lowers `lowest_share` for a unit
/// that may need to run on a trickle.
pattern find_feasible(rules& unit, effort level);

} // namespace cohort::core::heat
