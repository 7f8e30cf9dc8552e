#pragma once

// What a store can reach of its targets: from its first state, and after a past.

#include "models/measured_store.hpp"
#include "models/storage/rules.hpp"
#include "models/unit_type.hpp"

namespace cohort::core {

/// Lowers each target that is out of reach to the nearest level that is not, the earliest first,
/// and returns those. Gives the unit a timetable if it needs one. Limits that are out of reach
/// give way in the same manner. `all` is empty if the intervals are all alike.
std::vector<shortfall> fit_targets(storage_rules& unit, storage_steps all);

/// As unit_model::targets. A target's need is what the natural schedule has charged by then.
std::vector<store_target> targets_of(const storage_rules& unit, std::span<const double> natural_kw);

/// A car's stays, and none for a battery.
std::vector<store_stay> stays_of(const storage_rules& unit);

/// As unit_model::with_targets.
storage_rules rules_with(storage_rules unit, std::span<const store_target> lowered);

struct remaining_rules {
  storage_rules rest;
  std::optional<violation> waived;
};

/// As store_model::after_measuring.
remaining_rules rules_after(const storage_rules& unit, std::span<const double> past_kw,
                            std::size_t present_from, std::span<const measured_level> levels);

/// As store_model::without_trip.
std::optional<storage_rules> rules_without_trip(const storage_rules& unit, std::size_t interval);

/// As unit_model::last_overrun.
std::optional<std::size_t> last_overrun(const storage_rules& unit, std::span<const double> power_kw,
                                        std::size_t now);

/// As `unit_model::state_after`.
unit_state state_after(const storage_rules& unit, std::span<const double> past_kw,
                       unit_state before);

} // namespace cohort::core
