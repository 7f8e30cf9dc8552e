#pragma once

// Every format fills a cell_grid, so all readers take each of them. All these throw input_error.

#include "io/series/series_keys.hpp"
#include "io/table/cell_grid.hpp"

namespace cohort::core {

/// Those of the file, or of what the keys hold in its place.
std::string bytes_of(const std::filesystem::path& file, const table_keys& keys);

/// The cells of a file in any format, after its publisher's rules. Of several sheets, it takes the
/// only one that has the `known_header`.
cell_grid parse_cells(std::string bytes, const std::filesystem::path& file,
                      const table_keys& keys = {}, std::string_view known_header = {});

inline bool is_zip(std::string_view bytes) {
  return bytes.starts_with("PK\3\4");
}

/// Finds the delimiter: comma, semicolon, tab, bar or blanks.
cell_grid from_delimited_text(std::string_view text, const std::filesystem::path& file);
cell_grid from_workbook(std::string_view bytes, const std::filesystem::path& file,
                        std::string_view sheet, std::string_view known_header);

// These give nothing unless the text is of their kind.
std::optional<cell_grid> from_entsoe_xml(std::string_view text, const std::filesystem::path& file);
std::optional<cell_grid> from_isaac(std::string_view text, const std::filesystem::path& file);
std::optional<cell_grid> from_json(std::string_view text, const std::filesystem::path& file,
                                   std::string_view table);

/// Makes a publisher's table mean what it seems to, whichever format it has come in.
void apply_publishers_rules(cell_grid& all);

/// One of those: in Cohort's own schedules.csv with semicolons, 1,125 has decimals.
void apply_own_schedules(cell_grid& all);

} // namespace cohort::core
