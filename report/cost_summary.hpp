#pragma once

#include "problem/plan.hpp"

#include <string>

namespace cohort::core {

/// By how much the plan's cost may be above the least, in percent of its turnover and rounded up.
/// None without a bound or a turnover.
std::optional<double> cost_gap_percent(const plan& result);

/// Whether there is a market or a meter.
bool has_bill(const problem& task);

/// The bill, and what it saves. Empty without one.
std::string bill_summary(const problem& task, const plan& result);

/// How far the cost is from its bound. Without a bill, it begins with the units' own costs.
std::string cost_summary(const problem& task, const plan& result);

} // namespace cohort::core
