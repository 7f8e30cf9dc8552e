#pragma once

#include "models/energy_cost.hpp"
#include "models/storage/rules.hpp"

namespace cohort::core {

/// The model of a battery, or of a car: a battery that is plugged in for a part of the horizon. Its
/// targets must be within reach, as `fit_targets` leaves them.
std::shared_ptr<const unit_model> make_storage_model(storage_rules unit, energy_cost cost);

} // namespace cohort::core
