#include "io/table/cell_grid.hpp"

#include "io/limits.hpp"
#include "io/text.hpp"

#include <fmt/format.h>

#include <map>

namespace cohort::core {

void cell_grid::refuse_beyond(std::size_t limit, std::size_t count, std::string_view what) const {
  if (count > limit)
    throw input_error({facts.file, facts.has_lines ? line_ : 0},
                      "the table has more than the limit of {} {}", limit, what);
}

void cell_grid::begin_row(std::size_t line) {
  line_ = line > 0 ? line : line_ + 1;
  next_column_ = 0;
  is_row_open_ = false;
  if (facts.header_row)
    open_row();
}

void cell_grid::open_row() {
  is_row_open_ = true;
  lines_.push_back(static_cast<std::uint32_t>(line_));
  first_cells_.push_back(first_cells_.back());
  refuse_beyond(most_table_rows, rows(), "rows");
}

void cell_grid::add(typed_cell cell) {
  refuse_beyond(most_table_columns, ++next_column_, "columns");
  const auto text = trimmed(cell.text);
  if (text.empty())
    return;
  if (!is_row_open_)
    open_row();
  const auto count = first_cells_[rows() - 1] + next_column_;
  refuse_beyond(most_table_cells, count, "cells");
  refuse_beyond(most_file_bytes, contents_.size() + text.size(), "bytes");
  starts_.resize(count, starts_.back());
  contents_ += text;
  starts_.push_back(static_cast<std::uint32_t>(contents_.size()));
  first_cells_.back() = static_cast<std::uint32_t>(count);
  if (!std::isnan(cell.number)) {
    numbers_.resize(count, NAN);
    numbers_.back() = cell.number;
  }
}

void cell_grid::add_number(double number, std::string_view unit) {
  add({fmt::format("{} {}", number, unit), std::isfinite(number) ? number : NAN});
}

void cell_grid::fill_merged(std::size_t first_row) {
  auto ranges = std::exchange(facts.merged, {});
  if (ranges.empty())
    return;
  std::ranges::sort(ranges, std::ranges::greater{}, &merged_range::first_line);
  cell_grid filled(facts);
  std::map<std::size_t, std::pair<merged_range, typed_cell>> open; // By their first columns.
  for (std::size_t row = 0; row < rows(); ++row) {
    std::erase_if(open, [&](const auto& each) { return each.second.first.last_line < line(row); });
    for (; !ranges.empty() && ranges.back().first_line <= line(row); ranges.pop_back())
      if (const auto& range = ranges.back();
          range.first_line == line(row) && row >= first_row && range.first_column < width(row))
        open[range.first_column] = {range, cell(row, range.first_column)};
    filled.begin_row(line(row));
    std::size_t column = 0;
    for (const auto& [first, shown] : open) {
      // A text across columns is a remark, and no value of each.
      const auto last = std::isnan(shown.second.number) ? first : shown.first.last_column;
      for (; column <= last; ++column)
        filled.add(column < first ? cell(row, column) : shown.second);
    }
    for (; column < width(row); ++column)
      filled.add(cell(row, column));
  }
  *this = std::move(filled);
}

} // namespace cohort::core
