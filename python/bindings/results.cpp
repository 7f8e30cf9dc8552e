#include "parts.hpp"

#include <cohort/settle.hpp>
#include <pybind11/stl.h>

#include <limits>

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

/// Each unit or connection has an allocation of its own, and one array needs one block. A series
/// that is empty becomes a row of NaN.
template <class Item, class Series>
numbers gather(const std::vector<Item>& items, Series Item::*series, std::size_t intervals) {
  const auto block = std::make_shared<std::vector<double>>();
  block->reserve(items.size() * intervals);
  for (const auto& each : items)
    if (const auto& own = each.*series; own.empty())
      block->insert(block->end(), intervals, std::numeric_limits<double>::quiet_NaN());
    else
      block->insert(block->end(), own.begin(), own.end());
  return {block, *block};
}

numbers gather_schedules(const fleet_plan& made) {
  return gather(made.units(), &fleet_plan::unit::power_kw, made.horizon().intervals);
}

numbers gather_flows(const fleet_plan& made) {
  return gather(made.connections(), &fleet_plan::connection::flow_kw, made.horizon().intervals);
}

numbers gather_limit_prices(const fleet_plan& made) {
  return gather(made.connections(), &fleet_plan::connection::price_eur_per_kw,
                made.horizon().intervals);
}

template <class Item>
py::list texts_of(const std::vector<Item>& items, std::string_view Item::*member) {
  return list_of(items, [&](const Item& each) { return to_text(each.*member); });
}

py::tuple states_of(const fleet_plan& made) {
  const auto all = made.states();
  return py::make_tuple(texts_of(all, &fleet_plan::store::unit),
                        gather(all, &fleet_plan::store::soc, made.horizon().intervals));
}

py::list peaks_of(const fleet_plan& made) {
  return list_of(made.peaks(), [](const auto& own) {
    return py::make_tuple(to_text(own.connection), own.of_export ? "export" : "import",
                          own.price_eur_kw, own.floor_kw, own.peak_kw, own.cost_eur,
                          own.lowering_eur_kw);
  });
}

py::list meter_bills_of(const fleet_plan& made) {
  return list_of(made.bills(), [](const auto& own) {
    return py::make_tuple(to_text(own.connection), own.import_kwh, own.export_kwh, own.peak_kw,
                          own.energy_eur, own.fees_eur, own.bill_eur);
  });
}

py::tuple horizon_of(const fleet_plan& made) {
  return horizon_tuple(made.horizon());
}

py::list targets_of(const fleet_plan& made) {
  return list_of(made.targets(), [](const auto& sold) {
    return py::make_tuple(std::vector(sold.intervals.begin(), sold.intervals.end()),
                          std::vector(sold.power_kw.begin(), sold.power_kw.end()));
  });
}

py::list trace_of(const fleet_plan& made) {
  return list_of(made.trace(), [](const auto& seen) {
    return py::make_tuple(seen.value, seen.mape, seen.messages);
  });
}

py::list lost_nodes_of(const fleet_plan& made) {
  return list_of(made.lost_nodes(), [](const auto& lost) {
    return py::make_tuple(to_text(lost.address), to_text(lost.cause));
  });
}

py::list payments_of(const settlement& settled) {
  return list_of(settled.payments(), [](const auto& paid) {
    return py::make_tuple(to_text(paid.unit), to_text(paid.product), paid.share,
                          paid.standard_error, paid.cents);
  });
}

py::list bills_of(const settlement& settled) {
  return list_of(settled.energy_bills(), [](const auto& bill) {
    return py::make_tuple(bill.cents, bill.in_product_cents);
  });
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

py::tuple horizon_tuple(const fleet_plan::time_axis& axis) {
  const auto start =
      axis.start ? std::optional(axis.start->time_since_epoch().count()) : std::nullopt;
  return py::make_tuple(start, axis.zone, axis.step.count(), axis.intervals);
}

void bind_results(py::module_& module) {
  py::class_<numbers>(module, "Numbers", py::buffer_protocol()).def_buffer(&buffer_of);

  using unit = fleet_plan::unit;
  using connection = fleet_plan::connection;
  const auto of_units = [](std::string_view unit::*member) {
    return [member](const fleet_plan& made) { return texts_of(made.units(), member); };
  };
  const auto of_connections = [](std::string_view connection::*member) {
    return [member](const fleet_plan& made) { return texts_of(made.connections(), member); };
  };
  bind_result<fleet_plan>(module, "Plan")
      .def("json", &fleet_plan::json)
      .def("json_with_schedules", &fleet_plan::json_with_schedules,
           py::call_guard<py::gil_scoped_release>())
      .def("is_overloaded", &fleet_plan::is_overloaded)
      .def("lacking_kwh", &fleet_plan::lacking_kwh)
      .def("names", of_units(&unit::name))
      .def("joined", of_units(&unit::product))
      .def("schedules", &gather_schedules)
      .def("connections", of_connections(&connection::name))
      .def("flows", &gather_flows)
      .def("limit_prices", &gather_limit_prices)
      .def("peaks", &peaks_of)
      .def("bills", &meter_bills_of)
      .def("states", &states_of)
      .def("horizon", &horizon_of)
      .def("targets", &targets_of)
      .def("trace", &trace_of)
      .def("lost_nodes", &lost_nodes_of);

  bind_result<settlement>(module, "Settlement")
      .def("payments", &payments_of)
      .def("energy_bills", &bills_of)
      .def("imbalance_charges", &settlement::imbalance_charges);
}

} // namespace cohort::python
