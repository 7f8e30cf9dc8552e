#pragma once

// Prices that look like those for a kWh, under a key that wants them for a MWh.

#include "config/field.hpp"

#include <cmath>

namespace cohort::core {

inline bool looks_like_price_of_kwh(double largest_eur_mwh) {
  return largest_eur_mwh != 0 && std::abs(largest_eur_mwh) < 2;
}

/// What follows the key's name in a refusal or a note.
inline constexpr std::string_view small_price_advice =
    "is below 2 throughout, as a price for a kWh is; the key is for a MWh, so multiply euros for a "
    "kWh by 1,000";

/// Looks at the prices that a scenario holds as numbers. It refuses a small `buy_eur_mwh`. Other
/// prices may be meant to be small, so it returns one note for each such key.
std::vector<std::string> review_typed_prices(const field& root);

} // namespace cohort::core
