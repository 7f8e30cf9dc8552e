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
  } catch (const cancelled& error) {
    raise_as(own("CancelledError"), py::make_tuple(to_text(error.what())));
  } catch (const std::system_error& error) {
    raise_as(PyExc_OSError, py::make_tuple(error.code().value(), to_text(error.what())));
  }
}

} // namespace
} // namespace cohort::python

PYBIND11_MODULE(_core, module) {
  module.attr("version") = COHORT_VERSION;
  pybind11::register_local_exception_translator(cohort::python::translate);
  cohort::python::bind_results(module);
  cohort::python::bind_calls(module);
}
