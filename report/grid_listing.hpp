#pragma once

#include "report/plan_page.hpp"

// The grid of a plan as its page holds it. Each part has a size that it stays within.

namespace cohort::core {

/// The market's price, the pool's net position beside its baseline, and the most telling
/// connections. `fleet_kw` is the sum of all schedules.
std::string grid_json(const plan_view& view, schedule fleet_kw, std::size_t threads);

/// The number of meters, the sum and the range of their bills, and the bills of the first.
std::string bills_json(const plan_view& view);

} // namespace cohort::core
