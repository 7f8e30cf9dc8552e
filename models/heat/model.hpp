#pragma once

#include "models/energy_cost.hpp"
#include "models/heat/rules.hpp"

namespace cohort::core::heat {

/// The model of a heat-led unit. Throws unit_error if it finds no schedule that keeps the rules.
/// A final level that is out of reach is given up in `given`.
std::shared_ptr<const unit_model> make_model(rules unit, energy_cost cost, settings& given);

} // namespace cohort::core::heat
