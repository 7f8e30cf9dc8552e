#include "living/measurements.hpp"

#include "config/connection_names.hpp"
#include "models/possible_power.hpp"

#include <fmt/format.h>

namespace cohort::core {
namespace {

given_text as_field(const measured_state& measured, std::string_view key, double number) {
  return {no_file, key,           fmt::to_string(number),
          0,       measured.name, key == "peak_kw" ? "connection" : "unit"};
}

bool has_key(std::string_view type, std::string_view key) {
  const auto found = std::ranges::find(unit_types(), type, &unit_type::name);
  return found != unit_types().end() && std::ranges::count(found->keys, key, &unit_key::name) > 0;
}

} // namespace

void require_sound(const measured_state& measured, bool does_time_pass) {
  const auto require = [&](std::string_view key, std::optional<double> number, bounds allowed) {
    if (number && !allowed.hold(allowed.without_rounding(*number)))
      as_field(measured, key, *number)->reject(allowed.rule_broken_by(*number));
  };
  require("soc", measured.soc, {0, 1});
  require("drawn_kwh", measured.drawn_kwh, {.least = 0});
  require("initial_kw", measured.initial_kw, {.least = 0});
  require("peak_kw", measured.peak_kw, {.least = 0});
  require("measured_kw", measured.measured_kw, {});
  if (measured.measured_kw && !does_time_pass)
    as_field(measured, "measured_kw", *measured.measured_kw)
        ->complain("is the mean since the fleet's last time, so it needs a later time with it");
}

void require_possible(const unit& who, const unit_model& model, double measured_kw,
                      std::size_t intervals) {
  constexpr double floor_kw = 1; // A horizon may have only the dusk of a forecast left.
  const possible_power possible(model, who.type, intervals);
  const auto refuse = [&](const std::string& cause) {
    as_field({who.name}, "measured_kw", measured_kw)
        ->complain(fmt::format("is {:g}, but {}", measured_kw, cause));
  };
  if (possible.is_too_large(measured_kw, floor_kw))
    refuse(fmt::format("the unit's largest power is {:g} kW", possible.largest_kw()));
  if (possible.has_wrong_sign(measured_kw))
    refuse(fmt::format("the unit can only {}; generation is positive, and consumption negative",
                       possible.generates() ? "generate" : "consume"));
}

void take_state(const measured_state& measured, std::string_view type, const unit_model* model,
                unit_state& state) {
  const auto levels = model != nullptr ? model->store({}) : std::nullopt;
  const bool is_session = levels && levels->is_session;
  const auto require = [&](std::string_view key, double number, bool fits) {
    if (!fits)
      as_field(measured, key, number)
          ->complain(is_session     ? "is no state of a car with energy_kwh; give its drawn_kwh"
                     : type == "ev" ? "is no state of a car with a store; give its soc"
                                    : fmt::format("is no state of the type {}", type));
  };
  if (measured.soc) {
    require("soc", *measured.soc, has_key(type, "soc") && !is_session);
    state.soc = std::clamp(*measured.soc, 0.0, 1.0);
    state.is_measured = true;
  }
  if (measured.drawn_kwh) {
    require("drawn_kwh", *measured.drawn_kwh, is_session || (model == nullptr && type == "ev"));
    state.drawn_kwh = std::max(*measured.drawn_kwh, 0.0);
    state.is_measured = true;
  }
  if (const auto load_kw = measured.initial_kw) {
    require("initial_kw", *load_kw, has_key(type, "initial_kw"));
    if ((*load_kw > 0) != (state.load_kw > 0.0)) // Nobody knows when it has switched.
      state.locked = 0;
    state.load_kw = std::max(*load_kw, 0.0);
  }
}

void take_peak(const measured_state& measured, const scenario& present, carried_states& states) {
  const auto& grid = present.task.connections;
  const double peak_kw = measured.peak_kw.value_or(0);
  const auto point = std::ranges::find(grid, measured.name, &connection::name);
  if (point == grid.end())
    as_field(measured, "peak_kw", peak_kw)->complain("is given, but there is no such connection");
  const auto charge = std::ranges::find(point->peak_charges, false, &peak_charge::of_export);
  if (charge == point->peak_charges.end())
    as_field(measured, "peak_kw", peak_kw)->complain("needs a peak charge on import");
  auto& seen = states.peaks[point->name];
  seen.resize(std::max(seen.size(), charge->stated + 1));
  seen[charge->stated] = {present.over.start(0), peak_kw, charge->earlier_intervals,
                          charge->earlier_flow_kw};
}

} // namespace cohort::core
