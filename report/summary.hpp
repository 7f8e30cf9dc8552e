#pragma once

#include "cohda/plan.hpp"
#include "config/files/calendar.hpp"

#include <string>

namespace cohort {

/// A line for each product, with its window by the clock, its members, deviation and MAPE.
std::string product_table(const problem& task, const plan& result, const horizon& over);

/// A sentence for each product that was not met, which names the time of its worst interval.
std::string shortfalls(const problem& task, const plan& result, const horizon& over);

/// The plan's value, how near it is to the best possible, and why the negotiation ended.
std::string outcome(const problem& task, const plan& result);

} // namespace cohort
