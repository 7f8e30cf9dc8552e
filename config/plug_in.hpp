#pragma once

#include "config/connection_names.hpp"
#include "config/scenario.hpp"

namespace cohort::core {

/// Adds a user's own units after the others, and gives units their own decoders.
void plug_in(const field& root, const load_options& asked, connection_names& grid, problem& task);

} // namespace cohort::core
