#pragma once

#include "models/aim.hpp"
#include "models/energy_cost.hpp"
#include "models/storage/cost.hpp"
#include "models/storage/rules.hpp"
#include "models/store/chain.hpp"

// A battery's or a car's exact answers. They have one power for each interval, so no store charges
// and discharges at once.
//
// With losses the problem is convex unless stored energy has a negative value, as in a store that
// is asked to take more than it has room for. There each interval is exact on one side of zero,
// and overrates the other. A decode takes the sides of its start, and is never worse than that.

namespace cohort::core {

/// The schedule with the least penalty, and among those the nearest to `natural_kw`. A frugal one
/// neither discharges nor charges more than that in preparation for an interval that has a weight.
/// A store that switches keeps the pattern of its start, unless it `is_relaxed`.
schedule least_penalty_schedule(const storage_rules& unit, const aim& goal,
                                const schedule& natural_kw, const schedule& start_kw,
                                bool is_frugal, bool is_relaxed = false);

/// The calling thread's chain, which holds the answer as loads. That is added to the sums unless
/// they are null. Only a frugal question needs the natural schedule. `within` is empty, or narrows
/// each interval of the stay.
store_chain& solve_at_prices(const storage_rules& unit, const price_question& asked,
                             const storage_cost& cost, std::span<const double> natural_kw,
                             double& hint, price_sums* sums,
                             std::span<const power_band> within = {});

schedule schedule_of(const storage_rules& unit, const store_chain& solved);

/// The most that it can make at these prices, if it might charge for one part of an interval and
/// discharge for the rest. That is exact while no price is negative, unless the store switches.
/// What it earns at a meter counts from rest.
double most_profit_of(const storage_rules& unit, std::span<const double> eur_per_kw,
                      const storage_cost& cost, const meter_rows* meter = nullptr);

/// As unit_model::keep_within.
schedule keep_within_room(const storage_rules& unit, const power_limits& room,
                          std::span<const double> near_kw, std::span<const store_target> goals);

/// The model of a battery, or of a car: a battery that is plugged in for a part of the horizon. Its
/// targets must be within reach, as `fit_targets` leaves them.
std::shared_ptr<const unit_model> make_storage_model(storage_rules unit, energy_cost cost);

} // namespace cohort::core
