#pragma once

// Whether what has arrived has the problem's sizes, indices within them, and numbers that are such.

#include "actors/remote/messages.hpp"

namespace cohort::core {

bool is_sound(const problem& task, const caf::type_erased_tuple& message);

/// For a node that has so many units and intervals.
bool is_sound(const engagement& terms, std::size_t units, std::size_t intervals);

bool is_sound(const problem& task, const testimony& held);

} // namespace cohort::core
