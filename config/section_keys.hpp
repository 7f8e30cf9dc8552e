#pragma once

// The keys of a scenario's mappings. The readers allow these and no others, and the JSON Schema is
// made from them. Those of a unit's type are in `unit_types()`.

#include "config/field.hpp"

#include <span>

namespace cohort::core {

enum class section {
  scenario,
  horizon,
  market,
  product,
  connection, ///< Beside its series.
  peak_charge,
  typed_unit, ///< Beside the keys of its type.
  own_unit,
  beside_schedules,
  stay,
  column,
  listed_series,
  negotiation,
  overlay,
  drop_out,
  // Each of the next five also takes the keys of `any_table`.
  weather_file,
  list_file,
  schedules_file,
  series_file, ///< This and the next also take those of `any_series`.
  metering,
  any_table,
  any_series,
};

struct section_key {
  std::string_view name;
  /// What its value looks like: a name under the schema's `$defs`, or choices such as "start|end".
  std::string_view form;
  bool is_required = false;
};

std::span<const section_key> keys_in(section part);

inline words key_names(section part) {
  return names_of_all(keys_in(part));
}

} // namespace cohort::core
