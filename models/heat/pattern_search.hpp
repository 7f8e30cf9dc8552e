#pragma once

#include "models/aim.hpp"
#include "models/heat/corridor.hpp"

namespace cohort::core::heat {

/// The store levels that an ordinary search tells apart.
inline constexpr std::size_t searched_levels = 16;

struct pattern {
  schedule load_kw;        ///< Empty if every path met a dead end.
  std::size_t reached = 0; ///< The interval that no path got through.
};

/// Dynamic programming over the on/off pattern, so that a unit can prepare hours ahead.
///
/// Up to the aim's end it keeps the path of least penalty for each mode and each of `levels` slices
/// of the store. A path carries its exact state, so slicing costs quality but never feasibility.
/// After the aim's end the unit runs naturally.
/// The goal is an `aim` or a `load_tariff`.
template <class Goal>
pattern search_pattern(const corridor& way, const Goal& goal, std::size_t levels);

} // namespace cohort::core::heat
