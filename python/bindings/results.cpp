#include "parts.hpp"

#include <cohort/settle.hpp>
#include <pybind11/stl.h>

namespace cohort::python {
namespace {

/// Numbers that NumPy reads in place. It keeps their owner alive.
struct numbers {
  std::shared_ptr<const void> owner;
  std::span<const double> all;
};

py::buffer_info buffer_of(const numbers& held) {
  return {held.all.data(), std::ssize(held.all)};
}

/// Each unit has an allocation of its own, and one array needs one block.
numbers gather_schedules(const fleet_plan& made) {
  const auto units = made.units();
  const auto block = std::make_shared<std::vector<double>>();
  block->reserve(units.size() * made.horizon().intervals);
  for (const auto& each : units)
    block->insert(block->end(), each.power_kw.begin(), each.power_kw.end());
  return {block, *block};
}

py::list texts_of(const fleet_plan& made, std::string_view fleet_plan::unit::*member) {
  py::list texts;
  for (const auto& each : made.units())
    texts.append(to_text(each.*member));
  return texts;
}

py::tuple horizon_of(const fleet_plan& made) {
  const auto axis = made.horizon();
  const auto start =
      axis.start ? std::optional(axis.start->time_since_epoch().count()) : std::nullopt;
  return py::make_tuple(start, axis.zone, axis.step.count(), axis.intervals);
}

py::list targets_of(const fleet_plan& made) {
  py::list all;
  for (const auto& [intervals, power_kw] : made.targets())
    all.append(py::make_tuple(std::vector(intervals.begin(), intervals.end()),
                              std::vector(power_kw.begin(), power_kw.end())));
  return all;
}

py::list lost_nodes_of(const fleet_plan& made) {
  py::list all;
  for (const auto& [address, cause] : made.lost_nodes())
    all.append(py::make_tuple(to_text(address), to_text(cause)));
  return all;
}

py::list payments_of(const settlement& settled) {
  py::list all;
  for (const auto& paid : settled.payments())
    all.append(py::make_tuple(to_text(paid.unit), to_text(paid.product), paid.share,
                              paid.standard_error, paid.cents));
  return all;
}

py::list bills_of(const settlement& settled) {
  py::list all;
  for (const auto& bill : settled.energy_bills())
    all.append(py::make_tuple(bill.cents, bill.in_product_cents));
  return all;
}

template <class Result>
py::class_<Result> bind_result(py::module_& module, const char* name) {
  return py::class_<Result>(module, name)
      .def("notes", [](const Result& result) { return to_texts(result.notes()); })
      .def("summary", [](const Result& result) { return to_text(result.summary()); })
      .def("write", [](const Result& result, const std::string& folder, bool semicolon) {
        const py::gil_scoped_release released;
        result.write(folder, semicolon ? csv_style::semicolon : csv_style::plain);
      });
}

} // namespace

void bind_results(py::module_& module) {
  py::class_<numbers>(module, "Numbers", py::buffer_protocol()).def_buffer(&buffer_of);

  using unit = fleet_plan::unit;
  bind_result<fleet_plan>(module, "Plan")
      .def("json", &fleet_plan::json)
      .def("is_overloaded", &fleet_plan::is_overloaded)
      .def("names", [](const fleet_plan& made) { return texts_of(made, &unit::name); })
      .def("joined", [](const fleet_plan& made) { return texts_of(made, &unit::product); })
      .def("schedules", &gather_schedules)
      .def("horizon", &horizon_of)
      .def("targets", &targets_of)
      .def("lost_nodes", &lost_nodes_of);

  bind_result<settlement>(module, "Settlement")
      .def("payments", &payments_of)
      .def("energy_bills", &bills_of)
      .def("imbalance_charges", &settlement::imbalance_charges);
}

} // namespace cohort::python
