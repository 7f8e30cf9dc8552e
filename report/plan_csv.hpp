#pragma once

#include "io/files/staged_file.hpp"
#include "report/plan_page.hpp"

#include <cohort/csv_style.hpp>

// The tables of a plan's folder. Each is written in batches of rows, which are made side by side.

namespace cohort::core {

inline constexpr std::string_view unit_rows_header = "unit,product";
inline constexpr std::string_view bills_header =
    "connection,import_kwh,export_kwh,peak_kw,energy_eur,fees_eur,bill_eur";

/// A header with one label for each interval, then a row for each unit that has not dropped out.
/// Numbers read back exactly.
void write_schedules_csv(staged_file& file, const plan_view& view, std::size_t threads,
                         csv_style style);

/// The same with `shares_of` each unit that has any, to four decimals. NaN is an empty cell.
void write_states_csv(staged_file& file, const plan_view& view, std::size_t threads,
                      csv_style style);

/// A row for each meter, to six decimals.
void write_bills_csv(staged_file& file, const plan_view& view, std::size_t threads,
                     csv_style style);

} // namespace cohort::core
