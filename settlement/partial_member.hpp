#pragma once

#include "problem/problem.hpp"
#include "problem/revision.hpp"

namespace cohort::core {

/// A schedule as far as it counts towards the unit's product: from its joining until its failure.
schedule counted_part(schedule power_kw, const unit_history& history);

/// A member of a re-plan, whose schedules are the counted parts of those that it could have run.
/// One that joined its product late goes on from the planned past. The planned schedule may break
/// its rules, and may still be the start of a search. Throws unit_failure.
unit partial_member(unit whole, const window& over, const schedule& planned_kw,
                    const unit_history& history);

} // namespace cohort::core
