#pragma once

#include "io/input_error.hpp"
#include "io/number.hpp"

#include <cctz/time_zone.h>

#include <cmath>
#include <cstdint>
#include <vector>

namespace cohort::core {

/// A text, with its number where the source has types. A time is a text in ISO 8601.
struct typed_cell {
  std::string_view text;
  double number = NAN; ///< Infinite for a formula whose value has not been saved.
};

inline constexpr std::string_view unsaved_formula =
    "the formula has no value yet; open the workbook in a spreadsheet program, recalculate and "
    "save it";

/// Cells of a sheet that show the value of the first. Lines count from 1, and columns from 0.
struct merged_range {
  std::size_t first_line, first_column, last_line, last_column;
};

/// What a source or its publisher tells of a table, apart from the cells.
struct grid_facts {
  std::filesystem::path file;
  bool has_lines = true; ///< The rows' lines are those of the file, or a sheet's rows.
  std::optional<std::size_t> header_row{}; ///< Where it is known, all rows below it are data.
  char delimiter = ','; ///< A space for any blanks, and a line feed for a text of one column.
  std::vector<merged_range> merged{};
  decimal_mark mark = decimal_mark::unknown;
  std::optional<cctz::time_zone> zone{};
  bool stamps_are_starts = false; ///< Whatever `stamp` says.
  bool is_drawn_water = false;    ///< In l/h, and by the local clock.
  /// Only for a piece of a longer table, whose summary rows are gone: the mark that that proves.
  std::optional<decimal_mark> mark_of_whole{};
};

/// Rows of cells, which every format fills. It gives them no meaning. Empty rows are left out,
/// except below a known header. Beyond a table's limits it throws input_error.
class cell_grid {
public:
  explicit cell_grid(grid_facts known) : facts(std::move(known)) {}

  /// Begins a row in this line, or else in the next one.
  void begin_row(std::size_t line = 0);

  /// Each fills the row's next cell. A number may be shown with a unit.
  void add(typed_cell cell);
  void add_text(std::string_view text) { add({text}); }
  void add_number(double number, std::string_view unit = {});
  void skip_to(std::size_t column) { next_column_ = column; }

  /// Begins a row in the line of another grid's, with the cells that `cell_in(column)` gives.
  void add_row(const cell_grid& from, std::size_t row, const auto& cell_in) {
    begin_row(from.line(row));
    for (std::size_t column = 0; column < from.width(row); ++column)
      add(cell_in(column));
  }
  void add_row(const cell_grid& from, std::size_t row) {
    add_row(from, row, [&](std::size_t column) { return from.cell(row, column); });
  }

  /// Repeats the value of each merged range that begins in this row or below.
  void fill_merged(std::size_t first_row);

  std::size_t rows() const { return lines_.size(); }
  std::size_t line(std::size_t row) const { return lines_[row]; }

  /// Up to the row's last cell that is not empty.
  std::size_t width(std::size_t row) const { return first_cells_[row + 1] - first_cells_[row]; }

  typed_cell cell(std::size_t row, std::size_t column) const {
    if (column >= width(row))
      return {};
    const auto i = first_cells_[row] + column;
    return {{contents_.data() + starts_[i], starts_[i + 1] - starts_[i]},
            i < numbers_.size() ? numbers_[i] : NAN};
  }
  std::string_view at(std::size_t row, std::size_t column) const { return cell(row, column).text; }

  /// Whether empty lines set the row apart from the one before.
  bool follows_gap(std::size_t row) const { return row > 0 && lines_[row] > lines_[row - 1] + 1; }

  void refuse_beyond(std::size_t limit, std::size_t count, std::string_view what) const;

  grid_facts facts;

private:
  void open_row();

  std::string contents_; ///< Every cell's text, end to end.
  std::vector<std::uint32_t> starts_{0};
  std::vector<double> numbers_; ///< Up to the last cell that has one.
  std::vector<std::uint32_t> first_cells_{0};
  std::vector<std::uint32_t> lines_;
  std::size_t line_ = 0;
  std::size_t next_column_ = 0;
  bool is_row_open_ = false;
};

/// What a program hands over in place of a file: its cells, or else its bytes.
struct held_table {
  std::optional<cell_grid> cells{};
  std::string bytes{};
};

} // namespace cohort::core
