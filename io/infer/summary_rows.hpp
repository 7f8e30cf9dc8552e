#pragma once

#include "io/table/cell_grid.hpp"

#include <vector>

namespace cohort::core {

/// Whether a label has a word such as "total" or "Summe".
bool speaks_of_total(std::string_view label);

/// Whether it is nothing but such words, as "Grand Total" is.
bool is_total_label(std::string_view label);

/// The same for "Average" and the like.
bool is_mean_label(std::string_view label);

/// Whether a name may as well stand for a figure of other rows, as "Total north" and "Max" may.
bool sounds_like_summary(std::string_view label);

/// Removes the rows that sum up others: last ones that are only called a total, and those that
/// speak of a total or a mean and hold that of the rows above.
void drop_summary_rows(const cell_grid& all, std::vector<std::size_t>& rows);

} // namespace cohort::core
