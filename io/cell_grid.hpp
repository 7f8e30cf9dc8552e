#pragma once

#include "io/input_error.hpp"

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cohort::core {

/// A text cut into rows and cells (RFC 4180), without the empty rows. It gives them no meaning.
class cell_grid {
public:
  cell_grid() = default;

  /// Finds the delimiter: comma, semicolon, tab, bar or blanks. Throws input_error.
  cell_grid(std::string_view text, const std::filesystem::path& file);

  /// Only these rows, with their lines, and with nothing in one column.
  cell_grid part(std::span<const std::size_t> rows, std::size_t emptied_column) const;

  std::size_t rows() const { return lines_.size(); }
  std::size_t line(std::size_t row) const { return lines_[row]; }

  /// Up to the row's last cell that is not empty.
  std::size_t width(std::size_t row) const { return first_cells_[row + 1] - first_cells_[row]; }

  std::string_view at(std::size_t row, std::size_t column) const {
    if (column >= width(row))
      return {};
    const auto cell = first_cells_[row] + column;
    return {contents_.data() + starts_[cell], starts_[cell + 1] - starts_[cell]};
  }

  /// Whether empty lines set the row apart from the one before.
  bool follows_gap(std::size_t row) const { return row > 0 && lines_[row] > lines_[row - 1] + 1; }

  /// A space for any blanks, and a line feed where the text has one column.
  char delimiter() const { return delimiter_; }

private:
  void add_row(std::string_view& text, place& at);

  char delimiter_ = '\n';
  std::string contents_; ///< Every cell's text, end to end.
  std::vector<std::uint32_t> starts_{0};
  std::vector<std::uint32_t> first_cells_{0};
  std::vector<std::uint32_t> lines_;
};

} // namespace cohort::core
