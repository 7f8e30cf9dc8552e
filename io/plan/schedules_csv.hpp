#pragma once

#include "io/files/staged_file.hpp"
#include "problem/plan.hpp"

#include <cohort/csv_style.hpp>

#include <span>
#include <string>

namespace cohort::core {

/// A header with one label for each interval, then a row for each unit that has not dropped out.
/// Numbers read back exactly.
void write_schedules_csv(staged_file& file, const problem& task, const plan& result,
                         std::span<const std::string> labels, std::size_t threads, csv_style style);

} // namespace cohort::core
