#include "io/formats/table_writer.hpp"

#include <cctz/time_zone.h>
#include <fmt/format.h>

#include <algorithm>

#include "io/input_error.hpp"
#include "io/limits.hpp"

namespace cohort::core {

void table_writer::row(std::size_t line) {
  line = std::max(line, line_ + 1);
  constexpr std::size_t heading_rows = 1'000;
  if (line > most_table_rows + heading_rows)
    throw input_error({file_},
                      fmt::format("the table has more than the limit of {} rows", most_table_rows));
  text_.append(line - std::max<std::size_t>(line_, 1), '\n');
  line_ = line;
  column_ = 0;
}

void table_writer::begin_cell() {
  if (text_.size() > most_file_bytes)
    throw input_error({file_}, fmt::format("as text, the file is larger than the limit of {} MiB",
                                           most_file_bytes >> 20U));
  if (column_++ > 0)
    text_ += delimiter_;
}

void table_writer::skip_to(std::size_t column) {
  while (column_ < column)
    begin_cell();
}

void table_writer::text(std::string_view cell) {
  begin_cell();
  if (cell.find_first_of(",;|\t\"\r\n{#`<") == std::string_view::npos &&
      cell.find(' ') == std::string_view::npos) {
    text_ += cell;
    return;
  }
  text_ += '"';
  for (const char letter : cell)
    text_.append(letter == '"' ? 2 : 1, letter == '\n' || letter == '\r' ? ' ' : letter);
  text_ += '"';
}

void table_writer::number(double value, std::string_view suffix) {
  begin_cell();
  const auto digits = fmt::format("{}", value);
  text_ += digits;
  // Three decimals alone could be taken for thousands.
  if (digits.size() > 4 && digits[digits.size() - 4] == '.' &&
      digits.find('e') == std::string::npos)
    text_ += '0';
  text_ += suffix;
}

std::string utc_text(std::int64_t unix_seconds) {
  return cctz::format("%E4Y-%m-%dT%H:%M:%SZ",
                      cctz::time_point<cctz::seconds>{cctz::seconds{unix_seconds}},
                      cctz::utc_time_zone());
}

} // namespace cohort::core
