#pragma once

#include "models/unit_model.hpp"

#include <cohort/extend.hpp>

#include <memory>

namespace cohort::core {

/// A user's step simulator as a model. Whatever it does wrong, now or later, throws unit_failure.
std::shared_ptr<const unit_model> make_stepped(const std::string& unit_name,
                                               const std::shared_ptr<const step_model>& steps,
                                               std::size_t intervals,
                                               const moved_unit* moved = nullptr);

} // namespace cohort::core
