#pragma once

// The parts of cohort._core. _core.pyi has their Python signatures.

#include <cohort/data_table.hpp>
#include <cohort/extend.hpp>
#include <cohort/value.hpp>

#include <pybind11/pybind11.h>

#include <memory>
#include <stop_token>

namespace cohort::python {

void bind_results(pybind11::module_& module);
void bind_calls(pybind11::module_& module);

namespace py = pybind11;

/// Bytes that are not UTF-8, as a file's name may have, become U+FFFD.
py::str to_text(std::string_view bytes);
/// What `make` gives for each item.
py::list list_of(const auto& items, auto make) {
  py::list all;
  for (const auto& item : items)
    all.append(make(item));
  return all;
}

inline py::list to_texts(const std::vector<std::string>& all) {
  return list_of(all, to_text);
}

/// Takes dicts, lists, text, numbers, and paths as bytes.
value to_value(py::handle given);

/// Each column is a list of numbers and texts.
data_table to_table(const py::list& headers, const py::list& columns);

/// A cohort.UnitModel that any thread may call and destroy. `describe` is given what the model
/// raises, and returns the cause for the unit's failure. Once `abandoned`, each call throws.
std::shared_ptr<const step_model> adapt_model(const pybind11::object& model,
                                              const pybind11::object& describe,
                                              std::stop_token abandoned);

} // namespace cohort::python
