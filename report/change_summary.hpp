#pragma once

#include "io/time/calendar.hpp"
#include "problem/plan.hpp"

namespace cohort::core {

/// Who has changed in a re-plan and why, with up to so many names for each cause. Empty for another
/// plan.
std::string change_summary(const plan& result, const horizon& over, std::size_t most_names);

} // namespace cohort::core
