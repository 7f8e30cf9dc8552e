#pragma once

#include "io/time/calendar.hpp"
#include "problem/problem.hpp"

namespace cohort::core {

/// Throws input_error for metering that a unit clearly cannot have run: power of the wrong sign
/// beyond a standby, or many times its largest. `consumption_header` is that of its numbers if it
/// calls them consumption, and none may then be positive. `power_kw` starts with the horizon, and
/// is NaN where it is unknown.
void require_possible(std::span<const double> power_kw, const unit& who,
                      std::string_view consumption_header, const horizon& day, const place& at);

} // namespace cohort::core
