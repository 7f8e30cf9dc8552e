#pragma once

#include "problem/plan.hpp"
#include "problem/problem.hpp"
#include "problem/revision.hpp"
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

/// A schedule as far as it counts towards the unit's product: from its joining until its failure.
schedule counted_part(schedule power_kw, const unit_history& history);

/// A member of a re-plan, whose schedules are the counted parts of those that it could have run.
/// One that joined its product late goes on from the planned past. The planned schedule may break
/// its rules, and may still be the start of a search. Throws unit_failure.
unit partial_member(unit whole, const window& over, const schedule& planned_kw,
                    const unit_history& history);

} // namespace cohort::core
