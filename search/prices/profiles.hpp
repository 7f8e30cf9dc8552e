#pragma once

#include "search/driver/exchange.hpp"
#include "search/residuals.hpp"

#include <functional>

namespace cohort::core {

/// Fits the members' schedules to the products that are not met, by exact passes that know neither
/// money nor limits. Nobody changes products or patterns. A product's members take their answers
/// only if these beat their schedules, and `on_gain` is called once the residuals say so.
///
/// A convex unit starts from its natural schedule, so the plan departs least from what the owners
/// would do anyway. With `is_frugal`, no store is cycled in preparation for a window.
routine fit_profiles(round_exchange& agents, const problem_terms& task, residuals& residual,
                     bool is_frugal, random_stream random, const std::function<void()>& on_gain);

} // namespace cohort::core
