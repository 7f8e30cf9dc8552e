#pragma once

#include "models/unit_model.hpp"

#include <cohort/extend.hpp>

#include <memory>

namespace cohort::core {

/// A user's step simulator as a model. Whatever it does wrong, now or later, throws unit_failure.
/// In a moved horizon, its own intervals come again after their `period`.
std::shared_ptr<const unit_model>
make_stepped(const std::string& unit_name, const std::shared_ptr<const step_model>& steps,
             std::size_t intervals, const moved_unit* moved = nullptr, std::size_t period = 0);

} // namespace cohort::core
