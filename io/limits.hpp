#pragma once

#include <cstddef>

namespace cohort::core {

/// 31 days of five-minute steps.
inline constexpr std::size_t most_intervals = 8'928;

inline constexpr int shortest_step_minutes = 5;
inline constexpr int longest_step_minutes = 60;

/// Of any one file that a scenario names.
inline constexpr std::size_t most_file_bytes = std::size_t{512} << 20U;

/// Of a table in a text file. Larger schedule tables fit into a .npy file.
inline constexpr std::size_t most_table_cells = 50'000'000;
inline constexpr std::size_t most_table_rows = 5'000'000;
inline constexpr std::size_t most_table_columns = 1'000'000;

} // namespace cohort::core
