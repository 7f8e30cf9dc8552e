#pragma once

#include "config/scenario.hpp"

namespace cohort::core {

/// Works out the power of the products that have `fleet_share` or `planted` in place of `power_kw`.
/// `given` is the scenario's `products`, and the scenario has its fleet.
void derive_products(const field& given, const std::stop_token& give_up, scenario& into);

} // namespace cohort::core
