#include "api/access.hpp"
#include "io/table/cell_grid.hpp"
#include "io/text.hpp"

#include <fmt/format.h>

namespace cohort {

data_table::data_table(const std::vector<column>& columns) {
  core::cell_grid all({.file = "(table)", .header_row = 0});
  const auto rows = columns.empty() ? 0 : columns.front().cells.size();
  all.begin_row();
  for (const auto& [header, cells] : columns) {
    if (cells.size() != rows)
      throw input_error(fmt::format("column {} has {}, but the first has {}",
                                    core::in_quotes(header), core::counted(cells.size(), "cell"),
                                    rows));
    all.add_text(header);
  }
  for (std::size_t row = 0; row < rows; ++row) {
    all.begin_row();
    for (const auto& each : columns)
      if (const auto* text = std::get_if<std::string>(&each.cells[row]))
        all.add_text(*text);
      else if (const auto number = std::get<double>(each.cells[row]); std::isnan(number))
        all.add({});
      else
        all.add_number(number);
  }
  held_ = std::make_shared<const core::held_table>(core::held_table{std::move(all)});
}

data_table data_table::of_bytes(std::string bytes) {
  data_table made;
  made.held_ =
      std::make_shared<const core::held_table>(core::held_table{.bytes = std::move(bytes)});
  return made;
}

} // namespace cohort
