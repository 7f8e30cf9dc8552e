#pragma once

// What a summary says of a day that does not fit.

#include "io/time/calendar.hpp"
#include "problem/plan.hpp"

#include <string>

namespace cohort::core {

/// The units that lack something of their targets.
std::vector<std::size_t> most_lacking_first(const plan& result);

/// Sentences on the overloads, on who lacks how much, and on the limits that would have done.
/// Empty for a plan that fits.
std::string short_limits(const problem& task, const plan& result, const horizon& over);

} // namespace cohort::core
