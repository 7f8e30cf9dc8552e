#pragma once

// The parts of cohort._core. _core.pyi has their Python signatures.

#include <cohort/data_table.hpp>
#include <cohort/extend.hpp>
#include <cohort/plan.hpp>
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

/// Takes dicts, lists, text, numbers, None, and paths as bytes.
value to_value(py::handle given);

/// Its start in Unix time, its zone, its step in minutes, and the number of its intervals.
py::tuple horizon_tuple(const fleet_plan::time_axis& axis);

/// Each column is a list of numbers and texts.
data_table to_table(const py::list& headers, const py::list& columns);

/// Python code that any thread may call and destroy. `kind` is the key that names it in a scenario,
/// and _own_code.py has what each kind is given. `describe` is given what the code raises, and
/// returns the cause for the failure. Once `abandoned`, each call throws.
own_code adapt_code(const std::string& kind, const py::object& code, const py::object& describe,
                    const std::stop_token& abandoned);

/// Like fork(), but Python can be called in the new process. The caller does not hold the GIL.
int fork_with_interpreter();

} // namespace cohort::python
