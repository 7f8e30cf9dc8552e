#include "parts.hpp"

#include <cohort/cohort.hpp>
#include <pybind11/stl.h>

#include <atomic>
#include <cmath>

// Whatever may take long releases the GIL. Paths arrive as bytes.

namespace cohort::python {
namespace {

using flags = std::vector<std::pair<std::string, std::string>>;
using metering = std::pair<std::optional<std::string>, std::optional<data_table>>;
using without_gil = py::call_guard<py::gil_scoped_release>;

template <class Options>
Options options_from(const flags& given) {
  Options how;
  for (const auto& [flag, text] : given)
    how.set(flag, text);
  return how;
}

/// Lets one Python thread follow and stop the call of another, so that no agent waits for the GIL.
class monitor {
public:
  control watch() {
    return {stop_.get_token(), [this](const progress& now) { latest_ = now.value; }};
  }

  void stop() { stop_.request_stop(); }

  std::optional<double> latest() const {
    const double value = latest_;
    return std::isnan(value) ? std::nullopt : std::optional(value);
  }

private:
  std::stop_source stop_;
  std::atomic<double> latest_ = NAN;
};

/// pybind11 would convert a bare variant, and not hold it.
struct held_code {
  own_code code;
};

fleet_plan plan_with(const scenario& what, const flags& how, monitor& seen) {
  return plan(what, options_from<options>(how), seen.watch());
}

template <class Earlier>
fleet_plan replan_with(const scenario& what, const Earlier& earlier, const std::string& from,
                       const std::vector<std::string>& failed, const metering& delivered,
                       const metering& state, const flags& how, monitor& seen) {
  return replan(what, earlier,
                {from, failed, delivered.first, delivered.second, state.first, state.second},
                options_from<options>(how), seen.watch());
}

fleet_plan read_with(const scenario& what, const std::string& folder, const flags& how) {
  return fleet_plan::read(what, folder, options_from<options>(how));
}

py::tuple validate_with(const scenario& what, const flags& how) {
  const auto found = [&] {
    const py::gil_scoped_release released;
    return what.validate(options_from<options>(how));
  }();
  return py::make_tuple(found.units, found.products, found.intervals, to_texts(found.notes),
                        to_texts(found.readings));
}

template <class Planned>
py::tuple check_with(const scenario& rules, const Planned& made, const flags& how, monitor& seen) {
  const auto found = [&] {
    const py::gil_scoped_release released;
    return check(rules, made, options_from<options>(how), seen.watch());
  }();
  return py::make_tuple(found.broken_rules, to_texts(found.findings), to_texts(found.notes),
                        to_text(found.summary));
}

settlement settle_with(const fleet_plan& made, const std::map<std::string, double>& surplus_eur,
                       const metering& delivered, const flags& given, monitor& seen) {
  auto how = options_from<settle_options>(given);
  how.surplus_eur = surplus_eur;
  std::tie(how.delivered, how.delivered_rows) = delivered;
  return settle(made, how, seen.watch());
}

std::unique_ptr<study> open_study(const std::string& file, const std::string& folder,
                                  const flags& given,
                                  const std::map<std::string, held_code>& code) {
  auto how = options_from<study_options>(given);
  for (const auto& [name, held] : code)
    how.code.emplace(name, held.code);
  if (!code.empty())
    how.fork = fork_with_interpreter;
  return std::make_unique<study>(file, folder, how);
}

/// A fleet's agents may need the GIL to end, so it is closed by a call that releases that.
struct held_fleet {
  std::unique_ptr<fleet> own;

  fleet& open() const {
    if (!own)
      throw py::value_error("the fleet is closed");
    return *own;
  }
};

held_fleet open_fleet(const scenario& what, const flags& how, bool values_what_is_left) {
  return {std::make_unique<fleet>(what,
                                  fleet_options{options_from<options>(how), values_what_is_left})};
}

held_fleet load_fleet(const std::string& saved, const flags& how, const scenario& code) {
  return {std::make_unique<fleet>(fleet::load(saved, options_from<options>(how), code))};
}

using names = std::vector<std::string>;
using reading = std::optional<double>;
using state_row = std::tuple<std::string, reading, reading, reading, reading, reading>;

void take_news(const held_fleet& held, const std::optional<std::string>& time, const names& removed,
               const std::optional<scenario>& changes, const names& failed, const names& restored,
               const std::vector<state_row>& states, bool keeps_end) {
  fleet_news news{time, removed, changes, failed, restored, {}, keeps_end};
  for (const auto& [name, soc, drawn_kwh, initial_kw, measured_kw, peak_kw] : states)
    news.states.push_back({name, soc, drawn_kwh, initial_kw, measured_kw, peak_kw});
  held.open().take(news);
}

py::list units_of(const held_fleet& held) {
  const auto all = [&] {
    const py::gil_scoped_release released;
    return held.open().units();
  }();
  return list_of(all, [](const fleet::unit& own) {
    return py::make_tuple(to_text(own.name), to_text(own.type), own.soc, own.drawn_kwh,
                          own.has_failed);
  });
}

void bind_fleet(py::module_& module) {
  py::class_<held_fleet>(module, "Fleet")
      .def(
          "plan",
          [](const held_fleet& held, monitor& seen) { return held.open().plan(seen.watch()); },
          without_gil())
      .def("take", &take_news, without_gil())
      .def("time", [](const held_fleet& held) { return held.open().time(); })
      .def("horizon", [](const held_fleet& held) { return horizon_tuple(held.open().horizon()); })
      .def("units", &units_of)
      .def(
          "save", [](const held_fleet& held) { return held.open().save(); }, without_gil())
      .def(
          "close", [](held_fleet& held) { held.own.reset(); }, without_gil());
  module.def("open_fleet", &open_fleet, without_gil());
  module.def("load_fleet", &load_fleet, without_gil());
}

} // namespace

void bind_calls(py::module_& module) {
  py::class_<monitor>(module, "Monitor")
      .def(py::init())
      .def("stop", &monitor::stop, without_gil())
      .def("latest", &monitor::latest);

  py::class_<data_table>(module, "Table")
      .def(py::init(&to_table))
      .def_static("of_bytes", &data_table::of_bytes);

  py::class_<held_code>(module, "Code")
      .def(py::init([](const std::string& kind, const py::object& code, const py::object& describe,
                       monitor& abandoned) {
        return held_code{adapt_code(kind, code, describe, abandoned.watch().stop)};
      }));

  py::class_<scenario>(module, "Scenario")
      .def(py::init())
      .def("add_table", [](scenario& what, const std::string& name,
                           const data_table& rows) { what.add_table(name, rows); })
      .def("set", [](scenario& what, const std::string& key,
                     const py::object& to) { what.set(key, to_value(to)); })
      .def("allow_files", [](scenario& what, bool allowed) { what.allow_files(allowed); })
      .def("give_up_on",
           [](scenario& what, monitor& abandoned) { what.give_up_on(abandoned.watch().stop); })
      .def("add_code", [](scenario& what, const std::string& name, const held_code& held) {
        what.add_code(name, held.code);
      });

  py::class_<study>(module, "Study")
      .def(
          "run", [](study& own, monitor& seen) { own.run(seen.watch().stop); }, without_gil())
      .def("total_runs", &study::total_runs)
      .def("finished_runs", &study::finished_runs)
      .def("notes", [](const study& own) { return to_texts(own.notes()); })
      .def("summary", [](const study& own) { return to_text(own.summary()); });

  module.def(
      "load", [](const std::string& file) { return scenario::load(file); }, without_gil());
  module.def("scenario_schema", &scenario_schema);
  module.def("validate", &validate_with);
  module.def("plan", &plan_with, without_gil());
  module.def("read_plan", &read_with, without_gil());
  module.def("replan", &replan_with<fleet_plan>, without_gil());
  module.def("replan", &replan_with<std::string>, without_gil());
  module.def("check", &check_with<fleet_plan>);
  module.def("check", &check_with<std::string>);
  module.def("settle", &settle_with, without_gil());
  module.def("open_study", &open_study, without_gil());
  bind_fleet(module);
}

} // namespace cohort::python
