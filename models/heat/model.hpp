#pragma once

#include "models/energy_cost.hpp"
#include "models/heat/rules.hpp"
#include "models/measured_store.hpp"

namespace cohort::core::heat {

/// The model of a heat-led unit. Throws unit_error if it finds no schedule that keeps the rules.
/// A final level that is out of reach is given up in `given`.
std::shared_ptr<const unit_model> make_model(rules unit, energy_cost cost, settings& given);

/// A unit over the intervals that are left.
struct remainder {
  rules unit;
  schedule load_kw{}; ///< Natural, or else feasible.
  std::optional<violation> waived{};
};

/// The state nearest to what any past has left. It begins at `present_from`, and the store
/// takes the measured levels on the way.
state state_after(const rules& unit, std::span<const double> past_kw, std::size_t present_from,
                  std::span<const measured_level> levels = {});

/// For a state from which no schedule is found. It gives up as little as it can: first of
/// `final_soc`, then of the store's limits, and last the running minimum time. The loads are empty
/// if that does not help. In what it waives, its intervals count from `now`.
remainder give_up_least(rules unit, std::size_t now);

/// Goes on from the past in that way. `natural_kw` is feasible for the whole horizon.
remainder carry_on(const rules& whole, const schedule& natural_kw, std::span<const double> past_kw,
                   std::size_t present_from, std::span<const measured_level> levels = {});

/// The unit with the highest final level, up to its own, for which a schedule is found. Its loads
/// are empty if there is none even for an empty store.
remainder come_closest(const rules& unit);

} // namespace cohort::core::heat
