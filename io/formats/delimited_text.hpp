#pragma once

#include "io/table/cell_grid.hpp"

namespace cohort::core {

/// Splits text with a delimiter between its cells (RFC 4180), some whole rows at a time.
class delimited_rows {
public:
  /// Finds the delimiter in the start of a text, and takes a line that names it off that.
  delimited_rows(std::string_view& start, const std::filesystem::path& file);

  grid_facts facts() const { return {.file = next_.file, .delimiter = delimiter_}; }

  /// Adds the text's next rows to a grid with those facts. Where it throws input_error, as for a
  /// quote that does not close, it stays at the same line.
  void add(std::string_view text, cell_grid& into);

private:
  char delimiter_ = ',';
  place next_;
};

} // namespace cohort::core
