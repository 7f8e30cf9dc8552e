#pragma once

#include <pybind11/pybind11.h>

// The parts of cohort._core. _core.pyi has their Python signatures.

namespace cohort::python {

void bind_results(pybind11::module_& module);
void bind_calls(pybind11::module_& module);

} // namespace cohort::python
