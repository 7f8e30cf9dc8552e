#pragma once

#include "config/bare_times.hpp"
#include "config/scenario.hpp"
#include "config/scenario_data.hpp"
#include "problem/problem.hpp"

namespace cohort::core {

/// A scenario's `products`: each with a name of its own. Those that follow from
/// the fleet are left at 0 kW. In a moved horizon a window may be empty, and `under_way` gets the
/// names of those whose delivery has begun.
std::vector<product> read_products(const field& given, metric distance,
                                   std::span<const connection> grid, scenario_data& data,
                                   std::vector<std::string>& notes,
                                   std::set<std::string>& under_way);

bool is_planted(const field& entry);

void add_product_times(const field& given, bare_times& times);

/// Refuses a product without `at` that a unit may join whose power a fixed load behind its meter
/// could use up. Nodes may bring such a unit for any product and any meter.
void require_place_of_delivery(const field& given, const problem& task, bool has_nodes);

/// Works out the power of the products that have `fleet_share` or `planted` in place of `power_kw`.
/// `given` is the scenario's `products`, and the scenario has its fleet.
void derive_products(const field& given, const std::stop_token& give_up, scenario& into);

} // namespace cohort::core
