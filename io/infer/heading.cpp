#include "io/infer/heading.hpp"

#include "io/number.hpp"
#include "io/table/measure.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <algorithm>

namespace cohort::core {
namespace {

constexpr std::size_t most_title_rows = 100;

template <class Test>
std::size_t count_cells(const cell_grid& all, std::size_t row, const Test& test) {
  std::size_t count = 0;
  for (std::size_t column = 0; column < all.width(row); ++column)
    count += test(all.at(row, column)) ? 1 : 0;
  return count;
}

bool is_filled(std::string_view cell) {
  return !cell.empty();
}

bool is_word(std::string_view cell) {
  return !spells_missing(cell) && !spells_number(cell) && !spells_time(cell);
}

bool is_unit(std::string_view cell) {
  return cell.empty() || cell.starts_with('[') || cell.starts_with('(') ||
         is_one_of(folded(cell), {"-",       "%",     "w",       "kw",    "mw",     "gw",   "wh",
                                  "kwh",     "mwh",   "gwh",     "°c",    "l/h",    "w/m²", "w/m2",
                                  "eur/mwh", "€/mwh", "eur/kwh", "€/kwh", "ct/kwh", "unit", "units",
                                  "einheit", "text",  "utc",     "hh:mm"});
}

/// A row whose values are all missing is data as well, so that it is refused and not passed over.
bool is_data(const cell_grid& all, std::size_t row) {
  for (std::size_t column = 0; column < all.width(row); ++column)
    if (const auto [text, number] = all.cell(row, column);
        std::isinf(number) || spells_number(text))
      return true;
  const auto first = all.at(row, 0);
  if (spells_time(first)) // A header of times has more of them than the row below.
    return row + 1 == all.rows() ||
           count_cells(all, row, spells_time) <= count_cells(all, row + 1, spells_time);
  const auto missing = count_cells(all, row, spells_missing);
  if (missing == all.width(row))
    return !first.empty() || count_cells(all, row, is_unit) < missing;
  return missing > 0 && missing + 1 == all.width(row) && !spells_missing(first) &&
         count_cells(all, row, is_unit) < missing;
}

std::size_t next_data_row(const cell_grid& all, std::size_t row) {
  while (row < all.rows() && !is_data(all, row))
    ++row;
  return row;
}

/// Whether a header has a name for each cell of a row but the first.
bool names_cells(const cell_grid& all, std::size_t header, std::size_t row) {
  return !any_index(all.width(row), [&](auto column) {
    return column > 0 && is_filled(all.at(row, column)) && !is_filled(all.at(header, column));
  });
}

bool is_named_from_above(const cell_grid& all, std::size_t row) {
  return row > 0 && names_cells(all, row - 1, row);
}

/// Passes over numbers in the title: "Station,2812" lines, or one row of values above an empty line
/// or above a header and its times.
std::size_t first_data_row(const cell_grid& all) {
  const auto first = next_data_row(all, 0);
  bool only_pairs = true;
  for (auto row = first; row < std::min(all.rows(), most_title_rows); ++row) {
    if (spells_time(all.at(row, 0)))
      break;
    if (is_data(all, row)) {
      only_pairs = only_pairs && all.width(row) == 2 && is_word(all.at(row, 0));
      continue;
    }
    // Under a header of their own, pairs are the data of a table of two columns.
    const bool below_pairs = only_pairs && (all.width(row) > 2 || !is_named_from_above(all, first));
    const bool set_apart =
        row == first + 1 &&
        (all.follows_gap(row) || (row + 1 < all.rows() && spells_time(all.at(row + 1, 0))));
    if (all.width(row) > 1 && (below_pairs || set_apart)) {
      const auto below = next_data_row(all, row);
      return below < all.rows() ? below : first;
    }
  }
  return first;
}

/// "0,1,2", ",0,1,2", or "time,2023,2024" above a time.
bool is_header_of_numbers(const cell_grid& all, std::size_t row) {
  if (row + 1 >= all.rows() || all.width(row) < 2 || is_named_from_above(all, row))
    return false;
  const auto corner = all.at(row, 0);
  const std::size_t skipped = corner.empty() || is_word(corner) ? 1 : 0;
  return (skipped > 0 && spells_time(all.at(row + 1, 0))) ||
         counts_up(all.width(row) - skipped, [&](auto i) { return all.at(row, skipped + i); });
}

/// Whether a row goes on with the header above: it has only units, or leaves some cells out.
bool continues_header(const cell_grid& all, std::size_t header, std::size_t row) {
  if (all.follows_gap(row) || is_data(all, row - 1) || !names_cells(all, header, row))
    return false;
  const auto is_measure = [](std::string_view cell) {
    return is_unit(cell) || parse_measure(cell);
  };
  return count_cells(all, row, is_measure) == all.width(row) ||
         (all.width(header) > 1 && count_cells(all, header, is_filled) == all.width(header) &&
          count_cells(all, row, is_filled) < all.width(header));
}

/// The top row of a header that may have several.
std::size_t top_of_header(const cell_grid& all, std::size_t first_data) {
  constexpr std::size_t most_header_rows = 4;
  for (auto top = first_data - std::min(first_data, most_header_rows);; ++top) {
    auto row = top + 1;
    while (row < first_data && continues_header(all, top, row))
      ++row;
    if (row == first_data)
      return top;
  }
}

} // namespace

heading find_heading(const cell_grid& all) {
  auto first = first_data_row(all);
  if (first == all.rows()) // Every number may have a unit beside it.
    for (first = 0; first < all.rows() && count_cells(all, first, split_amount) == 0;)
      ++first;
  if (is_header_of_numbers(all, first))
    return {first, std::nullopt, first + 1};
  if (first == 0 || (first < all.rows() && all.width(first - 1) == 1 && all.width(first) > 1))
    return {std::nullopt, std::nullopt, first};
  const auto top = top_of_header(all, first);
  return {top, top + 1 < first ? std::optional(top + 1) : std::nullopt, first};
}

std::optional<heading> find_heading(const cell_grid& all, std::string_view known_header) {
  const auto key = header_key(known_header);
  for (std::size_t row = 0; row < std::min(all.rows(), most_title_rows); ++row)
    for (std::size_t column = 0; column < all.width(row); ++column) {
      if (header_key(all.at(row, column)) != key)
        continue;
      const auto below = row + 1;
      // A row that begins with the word "Unit" and has none may be a unit of that name.
      const auto is_stated_unit = [](std::string_view cell) {
        return !cell.empty() && is_unit(cell);
      };
      if (below < all.rows() && is_unit(all.at(below, column)) &&
          (!is_word(all.at(below, column)) || all.at(below, column).find_first_of("[(") == 0 ||
           count_cells(all, below, is_stated_unit) > 1) &&
          count_cells(all, below, spells_number) + count_cells(all, below, spells_time) == 0)
        return heading{row, below, below + 1};
      return heading{row, std::nullopt, below};
    }
  return std::nullopt;
}

std::size_t end_of_data(const cell_grid& all, const heading& top) {
  for (auto row = top.first_data_row + 1; row < all.rows(); ++row)
    if (all.follows_gap(row) && spells_time(all.at(row - 1, 0)) && is_word(all.at(row, 0)) &&
        !is_data(all, row) && !repeats_header(all, top, row))
      return row;
  auto end = all.rows();
  if (top.first_data_row < end && spells_time(all.at(top.first_data_row, 0)))
    while (is_remark(all, end - 1))
      --end;
  return end;
}

bool is_remark(const cell_grid& all, std::size_t row) {
  const auto cell = all.at(row, 0);
  return is_word(cell) && count_cells(all, row, is_filled) == 1 && !is_digit(cell.front());
}

bool repeats_header(const cell_grid& all, const heading& top, std::size_t row) {
  const auto differs = [&](auto c) { return all.at(row, c) != all.at(*top.header_row, c); };
  return top.header_row && all.width(row) == all.width(*top.header_row) &&
         !any_index(all.width(row), differs) && count_cells(all, row, spells_number) == 0;
}

std::string header_key(std::string_view header) {
  std::string spaced(header);
  std::ranges::replace(spaced, '_', ' ');
  return folded(spaced);
}

} // namespace cohort::core
