#pragma once

#include "models/unit_type.hpp"

// The keys that batteries, cars and heat stores share.

namespace cohort::core {

/// No step is longer than an hour, so a part of the store outlasts each.
inline constexpr unit_key loss_key{"loss_per_hour", key_kind::number, 0, 0.9};
inline constexpr unit_key final_value_key{"final_value_eur_mwh", key_kind::number, -largest_number};

/// A number that stays out of the unit's settings unless it is given.
inline double given_or(const settings& given, std::string_view key, double fallback) {
  const auto* value = given.find(key);
  return value != nullptr ? std::get<double>(*value) : fallback;
}

/// What electricity is worth to a store that has not been told what to end with, if anything.
inline std::optional<double> refill_eur_kwh(const settings& given) {
  const bool is_told =
      given.find("final_soc") != nullptr || given.find(final_value_key.name) != nullptr;
  return given.moved == nullptr || is_told ? std::nullopt : given.moved->refill_eur_kwh;
}

inline double read_final_eur_kwh(const settings& given) {
  return given_or(given, final_value_key.name, 0) / 1000;
}

} // namespace cohort::core
