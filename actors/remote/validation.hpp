#pragma once

// Whether what has arrived has the problem's sizes, indices within them, and finite numbers.

#include "actors/remote/messages.hpp"
#include "actors/runtime/run.hpp"

namespace cohort::core {

bool is_valid(const run& shared, const message_view& message);

/// For a node that has so many units and intervals.
bool is_valid(const engagement& terms, std::size_t units, std::size_t intervals);

/// From a node that was asked about so many units.
bool is_valid(const engaged& answer, const engagement& terms, std::size_t units);

bool is_valid_answer(const fleet_answer& said, const resumed_part& part, std::size_t intervals);

bool is_valid(const run& shared, const agent_result& held);

} // namespace cohort::core
