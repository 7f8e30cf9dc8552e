#pragma once

#include "problem/plan.hpp"

#include <string>

namespace cohort::core {

/// By how much the plan's cost may be above the least, in percent of its turnover and rounded up.
/// None without a bound or a turnover.
std::optional<double> cost_gap_percent(const plan& result);

/// What the plan costs, how far that is from its bound, and what it saves.
std::string cost_summary(const problem& task, const plan& result);

} // namespace cohort::core
