#pragma once

// What a plan has started from, beside its scenario.

#include "io/time/calendar.hpp"
#include "models/unit_state.hpp"

#include <map>
#include <memory>
#include <unordered_map>

namespace cohort::core {

struct carried_unit {
  unit_state state{};
  std::string product{}; ///< That it is delivering, and so stays in.
  bool has_failed = false;
  /// The start of the scenario that first had it, if a re-plan has moved that on before.
  std::optional<instant> since{};
};

/// What a peak charge has seen in its present month or year.
struct carried_peak {
  instant since{}; ///< A time within that.
  double peak_kw = 0;
  std::size_t earlier_intervals = 0; ///< These two as in a `peak_charge`.
  double earlier_flow_kw = 0;
};

/// What the past has left. A name that is missing starts from its keys.
struct carried_states {
  std::unordered_map<std::string, carried_unit> units{};
  /// By connection, one for each of its charges.
  std::unordered_map<std::string, std::vector<carried_peak>> peaks{};
};

/// Where a horizon that has moved on begins, and with what.
struct moved_start {
  instant start{};
  instant began{}; ///< The first plan's start.
  std::shared_ptr<const carried_states> states{};
  bool values_what_is_left = false;
  std::size_t shortened_by = 0;
};

/// A store's `soc`, or the `drawn_kwh` of a car that has `energy_kwh`.
struct store_reading {
  double amount = 0;
  bool is_drawn = false;
};

/// By unit, and by the interval at whose start they were measured.
using store_readings = std::map<std::string, std::map<std::size_t, store_reading>, std::less<>>;

struct plan_origin {
  std::optional<moved_start> moved{};
  store_readings measured{};
};

} // namespace cohort::core
