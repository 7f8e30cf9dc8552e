#pragma once

// What the past and the move of the horizon do to a scenario's units and products.

#include "config/scenario.hpp"

namespace cohort::core {

/// What a kWh costs behind a connection in the cheapest interval, with its fees, and at least 0.
/// The last is for units behind none.
std::vector<double> lowest_prices_eur_kwh(const problem_terms& task);

/// Sets the units to 0 that have failed, or that could not be built.
void set_idle_units(scenario& loaded);

/// Drops the products that lie outside the horizon, and binds the members of those under way.
void keep_present_products(const std::set<std::string>& under_way, scenario& loaded);

} // namespace cohort::core
