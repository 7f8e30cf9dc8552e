#include "io/cell_grid.hpp"

#include "io/limits.hpp"
#include "io/number.hpp"
#include "io/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

namespace cohort::core {
namespace {

using lines = std::vector<std::string>;

bool ends_line(char c) {
  return c == '\n' || c == '\r';
}

/// Takes the rest of a line off the text, with its LF, CRLF or CR.
std::string_view take_line(std::string_view& text) {
  const std::string_view line(text.begin(), std::ranges::find_if(text, ends_line));
  text.remove_prefix(line.size());
  text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<std::size_t>(1, text.size()));
  return line;
}

/// The first lines that are neither empty nor comments, without their quoted text.
lines sample_of(std::string_view text) {
  constexpr std::size_t enough = 200;
  lines sample;
  while (!text.empty() && sample.size() < enough) {
    const auto line = take_line(text);
    if (trimmed(line).empty() || line.starts_with("# ") || line.starts_with("```"))
      continue;
    auto& unquoted = sample.emplace_back();
    bool quoted = false;
    bool opens_a_cell = false;
    for (auto part = line;; part = take_line(text)) {
      for (const auto c : part) {
        if (c == '"' && !quoted && !unquoted.ends_with('"'))
          opens_a_cell = unquoted.empty() ||
                         has_part(",;\t|", std::string_view(unquoted).substr(unquoted.size() - 1));
        quoted = quoted != (c == '"');
        if (!quoted)
          unquoted += c;
      }
      if (!quoted || !opens_a_cell ||
          !has_part(text, "\"")) // Else the cell goes on in the next line.
        break;
    }
  }
  return sample;
}

/// Whether the commas are decimal: the lines are numbers, and one of them or the header has none.
bool is_column_of_decimals(const lines& sample) {
  const auto is_number = [](const auto& line) { return spells_number(trimmed(line)); };
  const auto is_value = [&](const auto& line) { return is_number(line) || spells_missing(line); };
  const auto has_comma = [](const auto& line) { return has_part(line, ","); };
  const auto first = std::ranges::find_if(sample, is_number);
  return std::any_of(first, sample.end(), has_comma) &&
         std::all_of(first, sample.end(), is_value) &&
         !std::all_of(first == sample.begin() ? first : first - 1, sample.end(), has_comma);
}

bool is_numbers_between_blanks(std::string_view line) {
  std::size_t numbers = 0;
  for (line = trimmed(line); !line.empty(); ++numbers) {
    const auto word = line.substr(0, line.find(' '));
    if (!spells_number(word) && !spells_missing(word))
      return false;
    line = trimmed(line.substr(word.size()));
  }
  return numbers > 1;
}

/// The delimiter is in the header and in every row, so it is in the most lines in a row.
char find_delimiter(std::string_view text) {
  const auto sample = sample_of(text);
  if (is_column_of_decimals(sample))
    return '\n';
  char best = '\n';
  std::size_t longest = 0;
  for (const auto candidate : {'\t', ';', ',', '|', ' '}) {
    std::size_t run = 0;
    for (const auto& line : sample) {
      const bool splits = candidate == ' ' ? is_numbers_between_blanks(line)
                                           : line.find(candidate) != std::string::npos;
      run = splits ? run + 1 : 0;
      if (run > longest) {
        longest = run;
        best = candidate;
      }
    }
  }
  return best;
}

void skip_padding(std::string_view& text, char delimiter) {
  while (text.starts_with(' ') || (text.starts_with('\t') && delimiter != '\t'))
    text.remove_prefix(1);
}

/// Takes a cell in quotes off the text. Quotes around only a part of a cell are ordinary letters.
std::optional<std::string> take_quoted(std::string_view& text, char delimiter, place& at) {
  std::string cell;
  auto rest = text;
  while (rest.starts_with('"')) {
    const auto close = rest.find('"', 1);
    if (close == std::string_view::npos)
      throw input_error(at, "a quote opens here and never closes");
    cell += rest.substr(1, close);
    rest.remove_prefix(close + 1);
  }
  cell.pop_back();
  if (delimiter != ' ')
    skip_padding(rest, delimiter);
  if (!rest.empty() && rest[0] != delimiter && !ends_line(rest[0]))
    return std::nullopt;
  at.line += std::ranges::count(cell, '\n');
  text = rest;
  return cell;
}

void refuse_beyond(std::size_t limit, std::size_t count, std::string_view what, const place& at) {
  if (count > limit)
    throw input_error(at, fmt::format("the table has more than the limit of {} {}", limit, what));
}

} // namespace

cell_grid::cell_grid(std::string_view text, const std::filesystem::path& file) {
  place at{file, 1};
  auto below_first = text;
  // Excel's way to name the delimiter.
  if (const auto first = take_line(below_first); first.size() == 5 && first.starts_with("sep=")) {
    delimiter_ = first.back();
    text = below_first;
    ++at.line;
  } else {
    delimiter_ = find_delimiter(text);
  }
  contents_.reserve(text.size());
  for (; !text.empty(); ++at.line) {
    if (delimiter_ == ' ' && text.starts_with("# ")) // As NumPy marks a header.
      text.remove_prefix(2);
    if (!text.starts_with("```")) // The fence around a table that was copied from Markdown.
      add_row(text, at);
    take_line(text);
  }
}

cell_grid cell_grid::part(std::span<const std::size_t> rows, std::size_t emptied_column) const {
  cell_grid kept;
  kept.delimiter_ = delimiter_;
  for (const auto row : rows) {
    for (std::size_t column = 0; column < width(row); ++column) {
      kept.contents_ += column == emptied_column ? "" : at(row, column);
      kept.starts_.push_back(static_cast<std::uint32_t>(kept.contents_.size()));
    }
    kept.first_cells_.push_back(static_cast<std::uint32_t>(kept.starts_.size() - 1));
    kept.lines_.push_back(lines_[row]);
  }
  return kept;
}

void cell_grid::add_row(std::string_view& text, place& at) {
  const auto line = at.line;
  const auto ends_cell = [&](char c) { return c == delimiter_ || ends_line(c); };
  for (;; text.remove_prefix(1)) {
    skip_padding(text, delimiter_);
    if (const auto quoted =
            text.starts_with('"') ? take_quoted(text, delimiter_, at) : std::nullopt) {
      contents_ += trimmed(*quoted);
    } else {
      const std::string_view cell(text.begin(), std::ranges::find_if(text, ends_cell));
      contents_ += trimmed(cell);
      text.remove_prefix(cell.size());
    }
    refuse_beyond(most_table_columns, starts_.size() - first_cells_.back(), "columns", at);
    refuse_beyond(most_table_cells, starts_.size(), "cells", at);
    starts_.push_back(static_cast<std::uint32_t>(contents_.size()));
    if (text.empty() || ends_line(text[0]))
      break;
  }
  auto count = starts_.size() - 1;
  while (count > first_cells_.back() && starts_[count] == starts_[count - 1])
    --count;
  starts_.resize(count + 1);
  if (count == first_cells_.back())
    return;
  first_cells_.push_back(static_cast<std::uint32_t>(count));
  lines_.push_back(static_cast<std::uint32_t>(line));
  refuse_beyond(most_table_rows, rows(), "rows", at);
}

} // namespace cohort::core
