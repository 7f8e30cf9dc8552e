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
  /// The placements, and in a re-plan the histories, are those of the units from `first_unit` on.
  settled_fleet(problem planned, std::span<const placement> placements,
                std::span<const unit_history> histories, std::size_t first_unit = 0);

  /// A unit of this process as its agent plays it. Throws unit_failure.
  unit player(std::size_t u) const;

  std::vector<planned_coalition> coalitions() const;

  problem task;
  /// For each unit, as far as it counts in its product's window; null if it is no member.
  std::vector<shared_schedule> planned_kw;

private:
  struct revised_member {
    shared_schedule whole_kw;
    unit_history history;
  };

  std::vector<revised_member> revised_; ///< For each unit of a re-plan.
};

/// One for each unit of a re-plan, and else none.
std::span<const unit_history> histories_of(const plan& result);

} // namespace cohort::core
