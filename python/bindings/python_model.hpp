#pragma once

#include <cohort/extend.hpp>
#include <pybind11/pybind11.h>

#include <memory>
#include <stop_token>

namespace cohort::python {

/// A cohort.UnitModel that any thread may call and destroy. `describe` is given what the model
/// raises, and returns the cause for the unit's failure. Once `abandoned`, each call throws.
std::shared_ptr<const step_model> adapt_model(const pybind11::object& model,
                                              const pybind11::object& describe,
                                              std::stop_token abandoned);

} // namespace cohort::python
