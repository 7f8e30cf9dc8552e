#pragma once

#include "io/lists.hpp"
#include "io/table/cell_grid.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace cohort::core {

/// Which rows come above a table's data. Those before the header are its title.
struct heading {
  std::optional<std::size_t> header_row;
  std::optional<std::size_t> unit_row; ///< The first of those between the header and the data.
  std::size_t first_data_row = 0;
};

/// The header is the text above the first numbers, or a bare 0,1,2,...
heading find_heading(const cell_grid& all);

/// The header is the first row with this cell. Nothing where no row near the top has it.
std::optional<heading> find_heading(const cell_grid& all, std::string_view known_header);

/// The end of the data: before a footer or a second table below dated rows.
std::size_t end_of_data(const cell_grid& all, const heading& top);

/// Whether the row is one cell of text, as in a footer.
bool is_remark(const cell_grid& all, std::size_t row);

/// Whether the row is the header again, as where downloads were joined.
bool repeats_header(const cell_grid& all, const heading& top, std::size_t row);

/// Folded, and with spaces for underscores: the same for "Power kW" and "power_kw".
std::string header_key(std::string_view header);

/// Whether cells count 0,1,2,... or, for too long to be chance, 1,2,3,...
template <class CellAt>
bool counts_up(std::size_t count, const CellAt& cell_at) {
  constexpr std::size_t beyond_chance = 8;
  const std::size_t first = count >= beyond_chance && cell_at(0) == "1" ? 1 : 0;
  return count > 0 &&
         !any_index(count, [&](auto i) { return cell_at(i) != std::to_string(first + i); });
}

} // namespace cohort::core
