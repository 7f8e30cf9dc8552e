#pragma once

// Whether what has arrived has the problem's sizes, indices within them, and numbers that are such.

#include "actors/remote/messages.hpp"

namespace cohort::core {

bool is_valid(const problem& task, const caf::type_erased_tuple& message);

/// For a node that has so many units and intervals.
bool is_valid(const engagement& terms, std::size_t units, std::size_t intervals);

bool is_valid(const problem& task, const agent_result& held);

} // namespace cohort::core
