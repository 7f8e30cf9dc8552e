#pragma once

#include "config/scenario.hpp"

// The keys of a scenario that name a user's code.

namespace cohort::core {

/// These throw input_error unless there is code of that name and kind.
std::shared_ptr<const step_model> model_named(const field& given, const code_by_name& code);
std::shared_ptr<const cohort::decoder> decoder_named(const field& given, const code_by_name& code);

/// The built-in distance of a scenario. Beside a user's own it is the Euclidean one.
metric read_metric(const field& root, const code_by_name& code);

/// Gives a problem that has its products and units the user's objective and distances. Throws
/// input_error if there are any, unless the scenario is whole and no re-plan.
void read_own_ratings(const field& root, const load_options& asked, problem& task);

} // namespace cohort::core
