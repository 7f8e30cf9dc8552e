#include "models/unit_type.hpp"

#include <algorithm>

namespace cohort::core {

// Each type is defined in the file of its model.
unit_type table_type();
unit_type chp_type();
unit_type heat_pump_type();
unit_type boiler_type();
unit_type battery_type();
unit_type ev_type();
unit_type pv_type();
unit_type wind_type();
unit_type shiftable_type();

const std::vector<unit_type>& unit_types() {
  static const std::vector types{table_type(),  chp_type(),     heat_pump_type(),
                                 boiler_type(), battery_type(), ev_type(),
                                 pv_type(),     wind_type(),    shiftable_type()};
  return types;
}

void settings::set(std::string_view name, setting value) {
  const auto found = std::ranges::find(entries_, name, &entry::first);
  if (found == entries_.end())
    entries_.emplace_back(name, std::move(value));
  else
    found->second = std::move(value);
}

void settings::give_up(shortfall target) {
  if (!comes_closest) {
    target.missed.cause = "no schedule is feasible: " + target.missed.cause +
                          "; with 'unreachable: closest' it gets as near as it can";
    throw unit_error(std::move(target.missed));
  }
  note(std::move(target));
}

const setting* settings::find(std::string_view name) const {
  const auto found = std::ranges::find(entries_, name, &entry::first);
  return found == entries_.end() ? nullptr : &found->second;
}

} // namespace cohort::core
