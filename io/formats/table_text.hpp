#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

// Files that are no plain table, or whose rows do not mean what they seem to, are first turned into
// one. So every reader takes them, and they meet the same limits.

namespace cohort::core {

struct table_text {
  std::string text;
  bool keeps_lines = true; ///< Its lines are the file's lines, or a sheet's rows.
};

/// Which of a workbook's sheets is meant.
struct sheet_choice {
  std::string_view name{};         ///< If empty, the only one that is visible and has cells,
  std::string_view known_header{}; ///< or of several the only one with such a cell.
};

/// The file as UTF-8 text with delimiters. Throws input_error.
table_text as_table_text(std::string bytes, const std::filesystem::path& file,
                         sheet_choice sheet = {});

bool is_zip(std::string_view bytes);

// Each of these gives nothing unless the text is of its kind.

/// A market document of ENTSO-E's Transparency Platform: prices, load or generation.
std::optional<table_text> from_entsoe_xml(std::string_view text, const std::filesystem::path& file);
/// An answer of the API of energy-charts.info.
std::optional<table_text> from_energy_charts(std::string_view text,
                                             const std::filesystem::path& file);
/// PVGIS's hourly data or typical year, as CSV.
std::optional<table_text> from_pvgis(std::string_view text, const std::filesystem::path& file);
/// One table from Open-Meteo's blocks, in which each row has the radiation of its own time.
std::optional<table_text> from_open_meteo(std::string_view text, const std::filesystem::path& file);
/// A DWD station's ten-minute values, with those before 2000 moved from UTC+1 to UTC, and each
/// sum of radiation to the row at which it starts.
std::optional<table_text> from_dwd_ten_minutes(std::string_view text,
                                               const std::filesystem::path& file);

/// One sheet of an Office Open XML workbook.
table_text from_workbook(std::string_view bytes, const std::filesystem::path& file,
                         sheet_choice sheet);

} // namespace cohort::core
