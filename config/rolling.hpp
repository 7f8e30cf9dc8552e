#pragma once

// A scenario describes the world from its horizon's start on. These say how to read it at a later
// time, for a horizon of the same length.

#include "config/yaml_document.hpp"
#include "io/plan/plan_origin.hpp"

#include <map>
#include <memory>
#include <set>

namespace cohort::core {

struct rolling {
  instant now{};
  /// For a scenario whose own start has been moved on: when its first plan began. Times come again
  /// since then, but indices, lists and files count from the start that it has now. If `now` is
  /// before that, the horizon reaches back to it.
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
