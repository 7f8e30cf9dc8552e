#pragma once

#include "search/options.hpp"
#include "search/progress_log.hpp"

#include <stop_token>

namespace cohort::core {

/// Lets one agent for each unit negotiate, and returns the plan when no actor is left. Every
/// schedule in it has passed its unit's rules. After the time limit or a request to stop, it is the
/// best complete plan so far. Throws unit_failure if a model fails.
plan negotiate(const problem& task, const options& how, std::stop_token stop = {},
               progress_listener listener = {});

} // namespace cohort::core
