#pragma once

#include "models/aim.hpp"
#include "models/energy_cost.hpp"
#include "models/storage/cost.hpp"
#include "models/storage/rules.hpp"
#include "models/store/chain.hpp"
#include "models/tariff.hpp"

namespace cohort::core {

/// The cheapest schedule at a tariff. See `switching::cheapest`.
///
/// Where a store with losses is paid for charging, it has to choose when to make room, which is not
/// convex. This makes that choice, and those of a store that switches.
std::vector<schedule> cheap_schedules(const storage_rules& unit, const energy_cost& cost,
                                      const tariff_question& asked);

/// See `unit_model::break_ties` and `unit_model::sweep_up`.
schedule steadier_schedule(const storage_rules& unit, const storage_cost& cost,
                           const calm_question& asked);
schedule dustless_schedule(const storage_rules& unit, const calm_question& asked);

/// Adds the answer to a question with `hoarding`, whose signal covers the horizon.
store_chain& add_hoarding_answer(const storage_rules& unit, const price_question& asked,
                                 const storage_cost& cost, price_sums& sums);

/// A feasible schedule with a low penalty for a store that switches, and no worse than its start.
///
/// It solves the relaxed problem, rounds that to a few patterns, and solves exactly within each.
/// The result is not proven best.
schedule search_patterns(const storage_rules& unit, const aim& goal, const schedule& natural_kw,
                         const schedule& start_kw, bool is_frugal);

} // namespace cohort::core
