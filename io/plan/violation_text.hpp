#pragma once

#include "io/time/calendar.hpp"
#include "models/unit_model.hpp"

namespace cohort::core {

/// "ramp_kw at 06:15 (interval 25): the load changes by ..."
std::string describe(const violation& broken, const horizon& over);

/// "unit 'cellar': ramp_kw at 06:15 (interval 25): the load changes by ..."
std::string describe(const violation& broken, std::string_view unit_name, const horizon& over);

/// The unit, rule and time in a note that says what a target lacks. It is empty for any other.
std::string_view lacking_target_in(std::string_view note);

} // namespace cohort::core
