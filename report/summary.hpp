#pragma once

#include "io/text.hpp"
#include "io/time/calendar.hpp"
#include "problem/plan.hpp"
#include "report/wording.hpp"

#include <string>

namespace cohort::core {

/// "06:00-08:00". Times are local, with a day only where the horizon is longer than one.
std::string window_of(const product& wanted, const horizon& over);

/// 0 where the deviation is no more than the rounding of a sum.
double shown_deviation(const product& wanted, const delivery& delivered);

/// The letters in the longest product's name, or in the heading above them.
std::size_t product_column_width(const problem& task);

/// A line for each product, with its window by the clock, its members, deviation and MAPE. Empty
/// without products.
std::string product_table(const problem& task, const plan& result, const horizon& over);

/// That table and the one of the connections, each with an empty line below it.
std::string plan_tables(const problem& task, const plan& result, const horizon& over);

/// A sentence for each product that was not met, which names the time of its worst interval.
std::string shortfalls(const problem& task, const plan& result, const horizon& over);

/// A sentence on what one more kW would have cost, for each of the dearest products.
std::string product_costs(const problem& task, const plan& result, const horizon& over);

/// Why the negotiation ended, the plan's value and cost, and how near they are to the best
/// possible.
std::string outcome(const problem& task, const plan& result);

/// All that `cohort plan` says of a plan.
std::string plan_summary(const problem& task, const plan& result, const horizon& over);

/// Who has changed in a re-plan and why, with up to so many names for each cause. Empty for another
/// plan.
std::string change_summary(const plan& result, const horizon& over, std::size_t most_names);

/// The bill, and what it saves. Empty without one.
std::string bill_summary(const problem& task, const plan& result);

} // namespace cohort::core
