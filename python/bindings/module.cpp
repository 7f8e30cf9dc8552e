#include "parts.hpp"

#include <cohort/errors.hpp>

#include <system_error>

namespace cohort::python {
namespace {

void raise_as(py::handle type, const py::tuple& arguments) {
  PyErr_SetObject(type.ptr(), arguments.ptr());
}

void translate(std::exception_ptr thrown) {
  const auto own = [](const char* name) -> py::object {
    return py::module_::import("cohort._errors").attr(name);
  };
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const input_error& error) {
    const auto& [file, line, key, cause] = error.fault;
    const auto raised = own("InputError")(to_text(error.what()));
    const auto or_none = [](const py::object& part) { return py::bool_(part) ? part : py::none(); };
    raised.attr("file") = or_none(to_text(file.native()));
    raised.attr("line") = or_none(py::int_(line));
    raised.attr("key") = or_none(to_text(key));
    raised.attr("cause") = to_text(cause);
    PyErr_SetObject(own("InputError").ptr(), raised.ptr());
  } catch (const unit_failure& error) {
    raise_as(own("UnitError"), py::make_tuple(to_text(error.unit()), to_text(error.cause())));
  } catch (const objective_failure& error) {
    raise_as(own("ObjectiveError"), py::make_tuple(to_text(error.what())));
  } catch (const cancelled& error) {
    raise_as(own("CancelledError"), py::make_tuple(to_text(error.what())));
  } catch (const std::system_error& error) {
    raise_as(PyExc_OSError, py::make_tuple(error.code().value(), to_text(error.what())));
  }
}

} // namespace

py::str to_text(std::string_view bytes) {
  auto* text = PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace");
  if (text == nullptr)
    throw py::error_already_set();
  return py::reinterpret_steal<py::str>(text);
}

value to_value(py::handle given) {
  if (given.is_none())
    return nullptr;
  if (py::isinstance<py::float_>(given))
    return given.cast<double>();
  if (py::isinstance<py::bool_>(given))
    return given.cast<bool>();
  if (py::isinstance<py::bytes>(given))
    return given.cast<std::string>();
  if (py::isinstance<py::list>(given)) {
    std::vector<value> items;
    items.reserve(py::len(given));
    for (const auto item : given)
      items.push_back(to_value(item));
    return items;
  }
  if (py::isinstance<py::dict>(given)) {
    keys mapping;
    for (const auto& [key, item] : given.cast<py::dict>())
      mapping.emplace_back(py::str(key), to_value(item));
    return mapping;
  }
  return std::string(py::str(given));
}

data_table to_table(const py::list& headers, const py::list& columns) {
  std::vector<data_table::column> all;
  for (const auto column : columns) {
    auto& cells = all.emplace_back(data_table::column{py::str(headers[all.size()]), {}}).cells;
    if (py::isinstance<py::buffer>(column)) {
      const auto numbers = column.cast<py::buffer>().request();
      if (numbers.format != "d" || numbers.ndim != 1 || numbers.strides[0] != sizeof(double))
        throw py::type_error("a column's array must be one contiguous row of float64");
      const std::span held(static_cast<const double*>(numbers.ptr),
                           static_cast<std::size_t>(numbers.size));
      cells.assign(held.begin(), held.end());
      continue;
    }
    cells.reserve(py::len(column));
    for (const auto cell : column)
      if (py::isinstance<py::float_>(cell))
        cells.emplace_back(cell.cast<double>());
      else // A whole number is text too, as it may be a name with more digits than a float has.
        cells.emplace_back(std::string(py::str(cell)));
  }
  return data_table(all);
}

} // namespace cohort::python

PYBIND11_MODULE(_core, module) {
  module.attr("version") = COHORT_VERSION;
  pybind11::register_local_exception_translator(cohort::python::translate);
  cohort::python::bind_results(module);
  cohort::python::bind_calls(module);
}
