#pragma once

#include "io/series/series_keys.hpp"
#include "io/table/cell_grid.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace cohort::core {

struct heading;

/// Rows and columns, as a spreadsheet, a download or a program gives them. Rows count from 0 and
/// hold only data: no title, header, unit or empty rows. Whatever is wrong throws input_error.
class table {
public:
  /// With a `known_header`, such as a fleet list's "name", the header is the first row that has it.
  /// Without, it is the text above the first numbers, if there is any.
  explicit table(cell_grid cells, std::string_view known_header = {}, const table_keys& keys = {});
  static table read(const std::filesystem::path& file, std::string_view known_header = {},
                    const table_keys& keys = {});
  static table parse(std::string bytes, const std::filesystem::path& file,
                     std::string_view known_header = {}, const table_keys& keys = {});

  /// Only these rows, and without the header and the cells of one column. It shares the cells.
  table part(std::vector<std::size_t> rows, std::optional<std::size_t> emptied_column) const;

  /// Only the rows that have each of these texts under its header.
  table where(const std::map<std::string, std::string>& wanted) const;

  const grid_facts& facts() const { return cells_->facts; }
  const std::filesystem::path& file() const { return facts().file; }
  std::size_t rows() const { return rows_->size(); }
  std::size_t columns() const { return headers_.size(); }
  place place_of(std::size_t row) const {
    return {file(), facts().has_lines ? cells_->line((*rows_)[row]) : 0};
  }

  /// A row that has been passed over as it sums up others.
  struct summary {
    std::string label;
    std::size_t line = 0;
    bool is_last = false; ///< Of all rows.
  };
  const std::vector<summary>& summaries() const { return *summaries_; }

  bool has_header() const { return header_line_ > 0; }
  place place_of_header() const { return {file(), facts().has_lines ? header_line_ : 0}; }

  /// As written, but trimmed. Empty where the column has none.
  const std::string& header(std::size_t column) const { return headers_[column]; }

  /// What the rows between the header and the data say of the column, a line for each.
  const std::string& unit(std::size_t column) const { return units_[column]; }

  /// The lines above the header, and those of a footer that speak of its values or times.
  const std::string& title() const { return title_; }

  /// The column with this header, in any letter case and padding, with spaces or underscores.
  std::optional<std::size_t> find_column(std::string_view name) const;

  /// The same, or else the only column whose header has the words of `part`, unless they may be
  /// short for another's. Four letters or more may also be the start of a word. "2" is also the
  /// second column.
  std::size_t column(std::string_view part) const;

  /// Trimmed and unquoted. Empty where the row ends early.
  std::string_view text(std::size_t row, std::size_t column) const {
    return cell(row, column).text;
  }

  /// Whether the cell is empty, or holds a mark such as "-", "n/a" or "NaN".
  bool is_missing(std::size_t row, std::size_t column) const;

  /// Whether the cell is a formula without a value. It counts as a number that cannot be read.
  bool is_unsaved(std::size_t row, std::size_t column) const {
    return std::isinf(cell(row, column).number);
  }

  /// Whether the cell is spelled as a number, with either decimal mark.
  bool is_number(std::size_t row, std::size_t column) const;

  /// A finite number within `largest_number`, read with the file's decimal mark. 45% is 0.45.
  double number(std::size_t row, std::size_t column) const {
    return number_from(text(row, column), row, column);
  }

  /// The same for a cell that may hold a unit too, as "75.5 kWh" and "€64.25" do.
  std::pair<double, std::string> amount(std::size_t row, std::size_t column) const;

  /// The number that a part of a cell spells.
  double number_from(std::string_view cell, std::size_t row, std::size_t column) const;

  /// "column 'soc'", or "column 3" where it has no header.
  std::string describe(std::size_t column) const;

  /// "column 'soc' predicate" at the header, and "column 'soc': 'text' predicate" at a cell.
  input_error column_error(std::size_t column, const std::string& predicate) const;
  input_error cell_error(std::size_t row, std::size_t column, std::string_view predicate) const;

private:
  typed_cell cell(std::size_t row, std::size_t column) const {
    return column == emptied_column_ ? typed_cell{} : cells_->cell((*rows_)[row], column);
  }
  void take_rows(const heading& top, std::size_t end, bool has_footer, const table_keys& keys);
  void drop_summaries(const table_keys& keys);
  void find_decimal_marks();

  std::shared_ptr<cell_grid> cells_;
  std::shared_ptr<std::vector<std::size_t>> rows_ =
      std::make_shared<std::vector<std::size_t>>(); ///< Those of `cells_` that hold data.
  std::shared_ptr<std::vector<summary>> summaries_ = std::make_shared<std::vector<summary>>();
  std::optional<std::size_t> emptied_column_;
  std::vector<std::string> headers_;
  std::vector<std::string> units_;
  std::vector<decimal_mark> marks_;
  std::string title_;
  std::size_t header_line_ = 0;
};

} // namespace cohort::core
