#pragma once

#include "actors/runtime/run.hpp"
#include "actors/tree/messages.hpp"

namespace cohort::core {

/// A member that supplies next to nothing steps out, if it may and saves no cost by staying.
assignment unless_idle(const run& shared, const flexibility& unit, assignment held);

/// Without an assignment, the unit has dropped out. Throws unit_failure if a rule is broken.
agent_result result_of(const run& shared, const flexibility& unit, std::size_t unit_index,
                       const assignment* held);

} // namespace cohort::core
