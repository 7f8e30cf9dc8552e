#pragma once

#include "config/scenario_data.hpp"
#include "problem/problem.hpp"

namespace cohort::core {

/// A scenario's `products`: each with a name of its own. Those that follow from
/// the fleet are left at 0 kW.
std::vector<product> read_products(const field& given, metric distance, scenario_data& data);

bool is_planted(const field& entry);

} // namespace cohort::core
