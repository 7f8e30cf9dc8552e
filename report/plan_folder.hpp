#pragma once

#include "io/files/folder_update.hpp"
#include "io/plan/plan_files.hpp"
#include "io/plan/plan_origin.hpp"
#include "io/series/file_reading.hpp"
#include "report/plan_page.hpp"

#include <cohort/csv_style.hpp>

#include <filesystem>
#include <span>

namespace cohort::core {

inline constexpr std::string_view payments_header = "unit,product,share,standard_error,payment_eur";

/// bills.csv is among them if there is a meter, and states.csv if there is a store.
std::vector<std::string_view> plan_file_names(const problem& task, bool simulated);

/// Writes and finishes the file of one of those names.
void write_plan_file(staged_file& file, std::string_view name, const plan_view& view,
                     std::size_t threads, csv_style style = csv_style::plain,
                     const plan_origin& origin = {});

/// Writes a plan's files side by side, and removes those that belong to an earlier plan.
/// Throws std::system_error, and the earlier plan then stays as it was.
void write_plan(const std::filesystem::path& folder, const problem& task, const plan& result,
                const horizon& over, std::size_t threads = 0, csv_style style = csv_style::plain,
                std::span<const file_reading> readings = {}, const plan_origin& origin = {});

/// The trace in a plan's folder. It is empty if there is no such file, or only one of the user's
/// that has its name. Throws input_error.
std::vector<tick_record> read_trace(const std::filesystem::path& folder);

} // namespace cohort::core
