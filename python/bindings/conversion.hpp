#pragma once

#include <cohort/data_table.hpp>
#include <cohort/value.hpp>
#include <pybind11/pybind11.h>

namespace cohort::python {

namespace py = pybind11;

/// Bytes that are not UTF-8, as a file's name may have, become U+FFFD.
py::str to_text(std::string_view bytes);
py::list to_texts(const std::vector<std::string>& all);

/// Takes dicts, lists, text, numbers, and paths as bytes.
value to_value(py::handle given);

/// Each column is a list of numbers and texts.
data_table to_table(const py::list& headers, const py::list& columns);

} // namespace cohort::python
