#pragma once

// The units of measurement that keys' names end with, and those that a list states in their place.

#include "io/table/column_values.hpp"
#include "models/unit_type.hpp"

namespace cohort::core {

/// From a unit such as "MWh" to that of a key such as capacity_kwh, unless they differ in kind.
std::optional<conversion> conversion_to_key(std::string_view unit, const unit_key& key);

struct key_in_unit {
  const unit_key* key = nullptr;
  conversion convert{};
  std::string unit{};
};

/// The key that a name with a unit stands for: capacity_mwh is capacity_kwh, times 1000.
key_in_unit key_with_unit(std::string_view name, std::span<const unit_key> keys);

/// The key that a name such as "capacity" is but for its unit, or null.
const unit_key* key_without_unit(std::string_view name, std::span<const unit_key> keys);

/// Whether a header such as "loss_percent_per_day" or "monthly_loss" is about another span of time.
bool names_other_span_than_hour(std::string_view header);

} // namespace cohort::core
