#pragma once

#include "config/bare_times.hpp"
#include "config/connection_names.hpp"
#include "config/scenario.hpp"
#include "config/scenario_data.hpp"

namespace cohort::core {

/// Adds the scenario's `units` to a scenario that has everything else. What is wrong with an entry
/// or a name is reported before any model is built; after that, the first unit that fails is.
/// `times` has those of the products.
void read_fleet(const field& given, connection_names& grid, scenario_data& data, bare_times& times,
                const load_options& asked, scenario& into);

/// Adds a user's own units after the others, and gives units their own decoders.
void plug_in(const field& root, const load_options& asked, const scenario_data& data,
             connection_names& grid, scenario& into);

} // namespace cohort::core
