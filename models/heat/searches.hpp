#pragma once

#include "models/aim.hpp"
#include "models/energy_cost.hpp"
#include "models/heat/corridor.hpp"

// The searches for a heat-led unit's loads.

namespace cohort::core::heat {

// A walk decides one interval after the other within the corridor, and writes the loads. It
// returns false at a dead end.

/// Runs like a thermostat from interval `from` on.
bool walk_naturally(const corridor& way, std::size_t from, state now, std::span<double> load_kw);

/// What a unit does with its store before a window.
enum class preparation { none, empty_store, fill_store };

/// Comes as close to the aim as each interval allows, without looking ahead.
bool walk_towards(const corridor& way, const aim& goal, preparation before,
                  std::span<double> load_kw);

/// Dynamic programming backwards over a grid of the store's levels, and then a walk that follows
/// its values. It weighs what each kWh in the store is worth later, which is what counts under a
/// penalty that is nearly linear, as at prices. The values ignore ramps, but the walk keeps them.
///
/// Returns the loads, or none at a dead end.
schedule follow_values(const corridor& way, const aim& goal);

/// The cheapest schedule at a tariff, as power and not as load. See `switching::cheapest`.
std::vector<schedule> cheap_schedules(const rules& unit, const energy_cost& cost,
                                      const tariff_question& asked);

/// The store levels that an ordinary search tells apart.
inline constexpr std::size_t searched_levels = 16;

struct pattern {
  schedule load_kw;        ///< Empty if every path met a dead end.
  std::size_t reached = 0; ///< The interval that no path got through.
};

/// Dynamic programming over the on/off pattern, so that a unit can prepare hours ahead.
///
/// Up to the aim's end it keeps the path of least penalty for each mode and each of `levels` slices
/// of the store. A path carries its exact state, so slicing costs quality but never feasibility.
/// After the aim's end the unit runs naturally.
pattern search_pattern(const corridor& way, const aim& goal, std::size_t levels);

/// The natural loads, or else any that keep the rules, or none. It lowers `lowest_share` for a unit
/// that may need to run on a trickle.
pattern find_feasible(rules& unit, effort level);

/// Successive sampling: each interval's load is drawn from what the corridor allows then, and a
/// sample that meets a dead end is drawn again. If that happens too often it is `otherwise`.
///
/// Fills `power_kw` with samples `first`, `first` + 1 and so on. This is vector code with a lane
/// for each sample; what a sample is depends neither on its lane nor on the instruction set.
void draw_samples(const corridor& way, random_stream random, std::size_t first,
                  const schedule& otherwise, std::span<double> power_kw);

} // namespace cohort::core::heat
