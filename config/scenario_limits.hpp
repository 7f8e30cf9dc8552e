#pragma once

#include <cstddef>

namespace cohort::core {

inline constexpr std::size_t most_units = 1'000'000;
inline constexpr std::size_t most_products = 1'000;
inline constexpr std::size_t most_connections = 1'000'000;
inline constexpr std::size_t most_peak_charges = 100; ///< Of one connection.
inline constexpr std::size_t most_name_bytes = 200;
inline constexpr std::size_t most_ticks = 10'000'000;

/// Its edges grow with the square of this.
inline constexpr std::size_t most_units_in_a_complete_overlay = 5'000;

/// Of units times intervals, and of units times products. Each takes eight bytes several times.
inline constexpr std::size_t most_plan_numbers = 250'000'000;

/// Of connections times intervals. Each may have a fixed power, and has a flow and a price.
/// The same goes for peak charges times intervals.
inline constexpr std::size_t most_connection_numbers = 100'000'000;

/// Of samples times intervals. Each thread holds so many doubles while it indexes a unit.
inline constexpr std::size_t most_sampled_numbers = 20'000'000;

inline constexpr std::size_t most_yaml_bytes = std::size_t{32} << 20U;
inline constexpr std::size_t most_yaml_depth = 32;
inline constexpr std::size_t most_yaml_keys = 100;         ///< In one mapping.
inline constexpr std::size_t most_yaml_items = most_units; ///< In one list.

/// The values that all aliases together stand for: a day's series for each of 200,000 units.
inline constexpr std::size_t most_aliased_values = 20'000'000;

} // namespace cohort::core
