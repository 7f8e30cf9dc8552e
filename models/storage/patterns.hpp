#pragma once

#include "models/aim.hpp"
#include "models/storage/rules.hpp"

namespace cohort::core {

/// A feasible schedule with a low penalty for a store that switches, and no worse than its start.
///
/// It solves the relaxed problem, rounds that to a few patterns, and solves exactly within each.
/// The result is not proven best.
schedule search_patterns(const storage_rules& unit, const aim& goal, const schedule& natural_kw,
                         const schedule& start_kw, bool is_frugal);

} // namespace cohort::core
