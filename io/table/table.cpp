#include "io/table/table.hpp"

#include "io/formats/formats.hpp"
#include "io/infer/header_words.hpp"
#include "io/infer/heading.hpp"
#include "io/infer/summary_rows.hpp"
#include "io/limits.hpp"
#include "io/lists.hpp"
#include "io/table/measure.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"
#include "models/unit_type.hpp"

#include <fmt/format.h>

#include <cmath>

namespace cohort::core {
namespace {

heading heading_of(const cell_grid& all, std::string_view known_header) {
  if (all.rows() == 0)
    throw input_error({all.facts.file}, "the file is empty");
  if (const auto row = all.facts.header_row)
    return {row, std::nullopt, *row + 1};
  const auto top = known_header.empty() ? find_heading(all) : find_heading(all, known_header);
  if (!top)
    throw input_error({all.facts.file, all.line(0)},
                      "there is no column " + in_quotes(known_header));
  return *top;
}

std::vector<std::string> row_of(const cell_grid& all, std::optional<std::size_t> row) {
  std::vector<std::string> texts;
  for (std::size_t column = 0; row && column < all.width(*row); ++column)
    texts.emplace_back(all.at(*row, column));
  return texts;
}

std::optional<std::size_t> at_most_one(const table& in, const std::vector<std::size_t>& columns,
                                       std::string_view wanted) {
  if (columns.size() > 1)
    throw input_error(in.place_of_header(),
                      "{} fits several columns: {}; give one whole header, or the column's number",
                      in_quotes(wanted), listing(columns, [&](auto i) { return in.header(i); }));
  return columns.empty() ? std::nullopt : std::optional(columns[0]);
}

/// Whether some words of a header, one after the other, spell the wanted ones.
bool has_words(std::string_view header, const std::vector<header_word>& wanted) {
  std::string letters;
  for (const auto& word : wanted)
    letters += word.lower;
  const auto all = split_header(header);
  for (auto first = all.begin(); first != all.end(); ++first) {
    std::string_view rest = letters;
    for (auto word = first; word != all.end() && rest.starts_with(word->lower); ++word) {
      rest.remove_prefix(word->lower.size());
      if (rest.empty())
        return true;
    }
  }
  return false;
}

/// As DE/LU is for Deutschland/Luxemburg. A number is short for no other.
bool may_be_short_for(std::string_view header, const std::vector<header_word>& wanted) {
  const auto all = split_header(header);
  const auto begins_with = [](const header_word& word, const header_word& part) {
    return is_digit(part.lower[0]) ? word.lower == part.lower : word.lower.starts_with(part.lower);
  };
  return !std::ranges::search(all, wanted, begins_with).empty();
}

/// The decimal marks that some cells have proven.
struct mark_evidence {
  bool point = false;
  bool comma = false;

  void add(decimal_mark shown) {
    point = point || shown == decimal_mark::point;
    comma = comma || shown == decimal_mark::comma;
  }

  /// A cell whose only separator is the proven mark cannot prove the other.
  bool is_in_line(std::string_view cell) const {
    const auto is_separator = [](char c) { return c == '.' || c == ','; };
    const auto* first = std::ranges::find_if(cell, is_separator);
    return first == cell.end() ||
           ((*first == '.' ? point : comma) && std::none_of(first + 1, cell.end(), is_separator));
  }

  decimal_mark decided() const {
    if (point == comma)
      return decimal_mark::unknown;
    return point ? decimal_mark::point : decimal_mark::comma;
  }
};

} // namespace

table table::read(const std::filesystem::path& file, std::string_view known_header,
                  const table_keys& keys) {
  return parse(bytes_of(file, keys), file, known_header, keys);
}

table table::parse(std::string bytes, const std::filesystem::path& file,
                   std::string_view known_header, const table_keys& keys) {
  return table(parse_cells(std::move(bytes), file, keys, known_header), known_header, keys);
}

table::table(cell_grid cells, std::string_view known_header, const table_keys& keys)
    : cells_(std::make_shared<cell_grid>(std::move(cells))) {
  for (std::size_t number = 1;; ++number) {
    const auto top = heading_of(*cells_, known_header);
    cells_->fill_merged(top.first_data_row);
    const auto end = facts().header_row ? cells_->rows() : end_of_data(*cells_, top);
    auto later = end; // The first row of a further table with times.
    while (later < cells_->rows() &&
           (cells_->width(later) < 2 || !spells_time(cells_->at(later, 0))))
      ++later;
    const bool is_last = later == cells_->rows();
    if (keys.table.empty() ? is_last : !facts().has_lines || keys.table == std::to_string(number)) {
      take_rows(top, end, is_last, keys);
      break;
    }
    if (keys.table.empty())
      throw input_error(
          {file(), cells_->line(end)},
          "a second table begins here; say which is meant with 'table: 1' or 'table: 2'");
    if (is_last)
      throw input_error({file()}, "'table' is {}, but the file has {}", in_quotes(keys.table),
                        counted(number, "table"));
    cell_grid below(facts());
    for (auto row = end; row < cells_->rows(); ++row)
      below.add_row(*cells_, row);
    *cells_ = std::move(below);
  }
  find_decimal_marks();
  if (facts().header_row && !known_header.empty() && !find_column(known_header))
    throw input_error(place_of_header(), "there is no column " + in_quotes(known_header));
  if (!keys.where.empty())
    *this = where(keys.where);
}

table table::part(std::vector<std::size_t> rows, std::optional<std::size_t> emptied_column) const {
  auto kept = *this;
  std::ranges::transform(rows, rows.begin(), [&](auto row) { return (*rows_)[row]; });
  kept.rows_ = std::make_shared<std::vector<std::size_t>>(std::move(rows));
  kept.emptied_column_ = emptied_column;
  if (emptied_column)
    kept.headers_[*emptied_column].clear();
  return kept;
}

table table::where(const std::map<std::string, std::string>& wanted) const {
  auto kept = indices_below(rows());
  for (const auto& [name, value] : wanted) {
    const auto at = column(name);
    const auto first = kept.front();
    std::erase_if(kept,
                  [&, key = folded(value)](auto row) { return folded(text(row, at)) != key; });
    if (kept.empty())
      throw input_error(place_of(first), "'where' leaves no row: {} has {} here, and nowhere {}",
                        describe(at), in_quotes(text(first, at)), in_quotes(value));
  }
  return part(std::move(kept), std::nullopt);
}

void table::take_rows(const heading& top, std::size_t end, bool has_footer,
                      const table_keys& keys) {
  for (std::size_t row = 0; row < top.header_row.value_or(top.first_data_row); ++row)
    title_ += fmt::format("{}\n", fmt::join(row_of(*cells_, row), ","));
  if (top.header_row) {
    headers_ = row_of(*cells_, top.header_row);
    header_line_ = cells_->line(*top.header_row);
  }
  for (auto row = top.first_data_row; row < end; ++row)
    if (facts().header_row || !repeats_header(*cells_, top, row))
      rows_->push_back(row);
  if (!facts().header_row && !facts().mark_of_whole)
    drop_summaries(keys);
  for (auto row = end; row < cells_->rows() && has_footer; ++row)
    if (is_remark(*cells_, row) &&
        has_word(cells_->at(row, 0), {"values", "unit", "units", "times", "timestamps", "zone",
                                      "timezone", "werte", "angaben", "einheit", "zeitzone"}))
      title_.append(cells_->at(row, 0)).append("\n");
  for (const auto row : *rows_) {
    const auto width = cells_->width(row);
    if (has_header() && width > columns())
      throw input_error({file(), cells_->line(row)},
                        "the row has {} cells, but the header in line {} has {}{}", width,
                        header_line_, columns(),
                        facts().delimiter == ',' ? " (a comma within a cell needs quotes)" : "");
    headers_.resize(std::max(columns(), width));
  }
  if (rows_->empty())
    throw input_error(place_of_header(), "the table has no rows of data");
  cells_->refuse_beyond(most_table_cells, rows() * columns(), "cells"); // With those left out.
  units_ = row_of(*cells_, top.unit_row);
  units_.resize(columns());
  for (auto row = top.unit_row.value_or(top.first_data_row) + 1; row < top.first_data_row; ++row)
    for (std::size_t column = 0; column < columns(); ++column)
      units_[column].append("\n").append(cells_->at(row, column));
}

void table::drop_summaries(const table_keys& keys) {
  const auto all = *rows_;
  summary_filter(keys).drop(*cells_, *rows_);
  std::vector<std::size_t> dropped;
  std::ranges::set_difference(all, *rows_, std::back_inserter(dropped));
  for (const auto row : dropped) {
    const auto texts = row_of(*cells_, row);
    if (const auto label = std::ranges::find_if(texts, may_label_summary); label != texts.end())
      summaries_->push_back({*label, cells_->line(row), row == all.back()});
  }
}

/// A column's own cells decide what 1.234 means, or else the publisher, or else the other columns.
void table::find_decimal_marks() {
  std::vector<mark_evidence> in_column(columns());
  mark_evidence in_file;
  in_file.add(facts().mark_of_whole.value_or(decimal_mark::unknown));
  for (const auto row : *rows_)
    for (std::size_t column = 0; column < cells_->width(row); ++column) {
      const auto [cell, number] = cells_->cell(row, column);
      if (!std::isnan(number) || in_column[column].is_in_line(cell))
        continue;
      const auto shown = mark_shown_by(cell);
      in_column[column].add(shown);
      in_file.add(shown);
      if (const auto with_unit =
              shown == decimal_mark::unknown ? split_any_amount(cell) : std::nullopt)
        in_column[column].add(mark_shown_by(with_unit->number));
    }
  const auto common = facts().mark == decimal_mark::unknown ? in_file.decided() : facts().mark;
  for (const auto& own : in_column)
    marks_.push_back(own.point || own.comma ? own.decided() : common);
}

std::optional<std::size_t> table::find_column(std::string_view name) const {
  const auto key = header_key(name);
  const auto fits = [&](auto column) { return header_key(header(column)) == key; };
  return at_most_one(*this, indices_where(columns(), fits), name);
}

std::size_t table::column(std::string_view part) const {
  const auto numbered =
      indices_where(columns(), [&](auto i) { return std::to_string(i + 1) == part; });
  if (!has_header() && numbered.empty())
    throw input_error(place_of(0),
                      "there is no header to find {} in; give the column's number, from 1 to {}",
                      in_quotes(part), columns());
  if (const auto exact = find_column(part))
    return *exact;
  const auto key = header_key(part);
  auto fitting = indices_where(columns(), [&](auto column) {
    return header_key(header(column).substr(0, header(column).find_first_of("[("))) == key;
  });
  if (fitting.empty()) {
    const auto wanted = split_header(part);
    const auto label = [&](std::size_t column) { return header(column) + ' ' + unit(column); };
    const auto fits = [&](std::size_t column) { return has_words(label(column), wanted); };
    fitting = indices_where(columns(), fits);
    // "Deutsch" can only be short for a word, whereas "P" may be one that the file lacks.
    constexpr std::size_t fewest_letters = 4;
    if (fitting.size() == 1 || (fitting.empty() && !wanted.empty() && key.size() >= fewest_letters))
      fitting = indices_where(columns(), [&](auto column) {
        return fits(column) || may_be_short_for(label(column), wanted);
      });
  }
  if (!numbered.empty() && (fitting.size() != 1 || fitting == numbered))
    return numbered[0];
  fitting.insert(fitting.end(), numbered.begin(), numbered.end()); // "2" beside "Meter 2"
  if (const auto only = at_most_one(*this, fitting, part))
    return *only;
  const auto has_key = [&](auto i) { return has_part(header_key(header(i)), key); };
  throw input_error(place_of_header(), "there is no column {}, only {}{}", in_quotes(part),
                    listing(headers_, {}, 20),
                    any_index(columns(), has_key) ? "; 'column' takes whole words" : "");
}

bool table::is_missing(std::size_t row, std::size_t column) const {
  return spells_missing(text(row, column));
}

bool table::is_number(std::size_t row, std::size_t column) const {
  return spells_number(text(row, column)) || is_unsaved(row, column);
}

std::pair<double, std::string> table::amount(std::size_t row, std::size_t column) const {
  const auto cell = text(row, column);
  const bool is_bare = std::ranges::all_of(
      cell, [](char c) { return is_digit(c) || c == '.' || c == ',' || c == '-'; });
  const auto with_unit = is_bare ? std::nullopt : split_amount(cell);
  if (!with_unit)
    return {number(row, column), {}};
  return {number_from(with_unit->number, row, column), with_unit->unit};
}

double table::number_from(std::string_view cell, std::size_t row, std::size_t column) const {
  const auto typed = this->cell(row, column).number;
  const bool is_typed = std::isfinite(typed) && !has_part(cell, " "); // Else it has a unit.
  auto value = is_typed ? typed : parse_number(cell, marks_[column]);
  // Programs that put commas or blanks between cells write decimal points.
  if (!value && (facts().delimiter == ',' || facts().delimiter == ' ') && !has_part(cell, ","))
    value = parse_number(cell, decimal_mark::point);
  if (value && std::abs(*value) <= largest_number)
    return *value;
  throw cell_error(row, column,
                   cell.empty()        ? "the value is missing"
                   : std::isinf(typed) ? std::string(unsaved_formula)
                   : value             ? fmt::format("is beyond the limit of {:g}", largest_number)
                   : spells_missing(cell) ? "marks a missing value"
                   : spells_number(cell)
                       ? "may have decimals or thousands, and no other number in the file tells "
                         "which; add a fourth decimal, or drop the separator"
                       : "is not a number");
}

input_error table::column_error(std::size_t column, const std::string& predicate) const {
  return {place_of_header(), describe(column) + ' ' + predicate};
}

input_error table::cell_error(std::size_t row, std::size_t column,
                              std::string_view predicate) const {
  const bool has_text = !text(row, column).empty() && !is_unsaved(row, column);
  return {place_of(row),
          "{}{}: {}{}",
          describe(column),
          facts().has_lines ? "" : fmt::format(" of row {}", row + 1),
          has_text ? in_quotes(text(row, column)) + ' ' : "",
          predicate};
}

std::string table::describe(std::size_t column) const {
  return "column " +
         (header(column).empty() ? std::to_string(column + 1) : in_quotes(header(column)));
}

} // namespace cohort::core
