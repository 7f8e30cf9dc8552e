#pragma once

#include "models/stepped/survey.hpp"

namespace cohort::core {

/// A feasible schedule that costs no more at a tariff than the present one, for a model that can
/// only be simulated.
///
/// Dynamic programming goes forwards, and keeps a path or two for each cluster of states. A path
/// carries its exact state, so clustering costs quality but never feasibility. The first pass tries
/// the whole range of powers. The others stay in ever narrower corridors around the best schedule,
/// as in discrete differential dynamic programming.
schedule search_steps(const step_model& steps, const survey& known, const tariff_question& asked);

} // namespace cohort::core
