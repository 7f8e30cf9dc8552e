#include "io/formats/delimited_text.hpp"

#include "io/formats/formats.hpp"
#include "io/text.hpp"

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
  const auto end = text.size() - std::min<std::size_t>(text.size(), 4U << 20U); // For wide tables.
  lines sample;
  while (!text.empty() && sample.size() < (text.size() > end ? enough : enough / 20)) {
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

void take_row(std::string_view& text, place& at, cell_grid& into) {
  const auto delimiter = into.facts.delimiter;
  const auto ends_cell = [&](char c) { return c == delimiter || ends_line(c); };
  for (into.begin_row(at.line);; text.remove_prefix(1)) {
    skip_padding(text, delimiter);
    if (const auto quoted =
            text.starts_with('"') ? take_quoted(text, delimiter, at) : std::nullopt) {
      into.add_text(*quoted);
    } else {
      const std::string_view cell(text.begin(), std::ranges::find_if(text, ends_cell));
      into.add_text(cell);
      text.remove_prefix(cell.size());
    }
    if (text.empty() || ends_line(text[0]))
      return;
  }
}

} // namespace

delimited_rows::delimited_rows(std::string_view& start, const std::filesystem::path& file)
    : next_{file, 1} {
  auto below_first = start;
  const auto first = take_line(below_first);
  if (first.size() == 5 && first.starts_with("sep=")) { // As Excel does it.
    delimiter_ = first.back();
    start = below_first;
    ++next_.line;
  } else {
    delimiter_ = find_delimiter(start);
  }
}

void delimited_rows::add(std::string_view text, cell_grid& into) {
  auto at = next_;
  for (; !text.empty(); ++at.line) {
    if (delimiter_ == ' ' && text.starts_with("# ")) // As NumPy marks a header.
      text.remove_prefix(2);
    if (!text.starts_with("```")) // The fence around a table that was copied from Markdown.
      take_row(text, at, into);
    take_line(text);
  }
  next_ = std::move(at);
}

cell_grid from_delimited_text(std::string_view text, const std::filesystem::path& file) {
  delimited_rows rows(text, file);
  cell_grid all(rows.facts());
  rows.add(text, all);
  return all;
}

} // namespace cohort::core
