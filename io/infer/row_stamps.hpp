#pragma once

#include "io/infer/time_columns.hpp"

namespace cohort::core {

struct stamped_row {
  std::size_t row = 0;
  timestamp stamp;
  std::optional<timestamp> end{}; ///< Where the row states one.
};

struct unreadable_row {
  std::size_t row = 0;
  std::string cause;
};

/// The times that a table's rows spell. Either each has a day, or none has.
struct stamped_rows {
  std::vector<stamped_row> rows{}; ///< None where the table has no times.
  std::vector<unreadable_row> unreadable{};
  std::string labels{};          ///< The headers of their columns, which may name a zone.
  bool are_ends = false;         ///< By those headers, or by the title.
  bool are_hour_numbers = false; ///< Then they may count from 0 or from 1, and up to 25.
};

/// Throws input_error where the dates are ambiguous, or more than a few are unreadable.
stamped_rows read_stamps(const table& in);

/// The headers of a column, with its unit rows.
std::string labels_of(const table& in, std::size_t column);

} // namespace cohort::core
