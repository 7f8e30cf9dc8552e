#pragma once

#include "problem/plan.hpp"
#include "search/options.hpp"

#include <functional>
#include <stop_token>

namespace cohort::core {

/// Is told of each better plan, on a worker thread, one call at a time.
using progress_listener = std::function<void(const progress&)>;

/// Lets one agent for each unit negotiate, and returns the plan when no actor is left. Every
/// schedule in it has passed its unit's rules. After the time limit or a request to stop, it is the
/// best complete plan so far. Throws unit_failure if a model fails.
plan negotiate(const problem& task, const options& how, std::stop_token stop = {},
               progress_listener listener = {});

} // namespace cohort::core
