#pragma once

#include "cohda/plan.hpp"
#include "report/staged_file.hpp"

#include <span>
#include <string>

namespace cohort {

/// A header with one label for each interval, then a row for each unit. Numbers read back exactly.
void write_schedules_csv(staged_file& file, const problem& task, const plan& result,
                         std::span<const std::string> labels, std::size_t threads);

/// The name in a cell of that file. A name that a spreadsheet would run as a formula is written
/// after an apostrophe, which this takes off again.
std::string_view name_in_cell(std::string_view cell);

} // namespace cohort
