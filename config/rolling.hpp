#pragma once

// A scenario describes the world from its horizon's start on. These say how to read it at a later
// time, for a horizon of the same length.

#include "config/yaml_document.hpp"
#include "io/time/calendar.hpp"
#include "models/unit_state.hpp"

#include <map>
#include <memory>
#include <set>
#include <unordered_map>

namespace cohort::core {

struct carried_unit {
  unit_state state{};
  std::string product{}; ///< That it is delivering, and so stays in.
  bool has_failed = false;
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

struct rolling {
  instant now{};
  /// Clock times have come each day since then, if that is before the scenario's own start.
  std::optional<instant> began{};
  std::shared_ptr<const carried_states> states = std::make_shared<const carried_states>();
  /// These two are for single units of an entry that has a `count` or a `list`.
  std::set<std::string, std::less<>> removed{};
  std::map<std::string, const yaml_node*, std::less<>>
      amended{}; ///< Keys that win over the entry's.
  bool values_what_is_left = false;
  bool serves_cars_at_once =
      false;                    ///< So a stay that the horizon cuts asks for all, not its share.
  std::size_t shortened_by = 0; ///< Intervals, as the horizon has kept its end while time passed.
};

} // namespace cohort::core
