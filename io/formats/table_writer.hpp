#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

#include "io/formats/table_text.hpp"

namespace cohort::core {

/// Writes the text of a table, cell by cell. Throws input_error beyond a file's limits.
class table_writer {
public:
  explicit table_writer(const std::filesystem::path& file, char delimiter = ',')
      : file_(file), delimiter_(delimiter) {}

  /// Begins a row in this line, counted from 1, or else in the next one.
  void row(std::size_t line = 0);

  /// Each fills the row's next cell.
  void text(std::string_view cell);
  void number(double value, std::string_view suffix = {});
  void skip_to(std::size_t column);

  table_text finish(bool keeps_lines) && { return {std::move(text_) + '\n', keeps_lines}; }

private:
  void begin_cell();

  const std::filesystem::path& file_;
  char delimiter_;
  std::string text_;
  std::size_t line_ = 0;
  std::size_t column_ = 0;
};

/// "2027-01-15T06:00:00Z"
std::string utc_text(std::int64_t unix_seconds);

} // namespace cohort::core
