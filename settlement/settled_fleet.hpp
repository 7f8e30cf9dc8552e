#pragma once

#include "problem/plan.hpp"
#include "search/flexibility.hpp"

namespace cohort::core {

/// Who supplies one product in a plan.
struct planned_coalition {
  std::vector<std::size_t> units;         ///< Ascending.
  std::vector<shared_schedule> schedules; ///< One for each of them.
  bool are_lists = true;
};

/// The problem of a settlement: each unit may join only the product that it was a member of, may
/// stay out, and has no costs.
struct settled_fleet {
  /// The placements are those of the units from `first_unit` on.
  settled_fleet(problem planned, std::span<const placement> placements, std::size_t first_unit = 0);

  std::vector<planned_coalition> coalitions() const;

  problem task;
  std::vector<shared_schedule> planned_kw; ///< For each unit; null if it is no member.
};

} // namespace cohort::core
