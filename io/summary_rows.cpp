#include "io/summary_rows.hpp"

#include "io/number.hpp"
#include "io/text.hpp"
#include "io/timestamp.hpp"

#include <cmath>

namespace cohort::core {
namespace {

bool is_subtotal_word(std::string_view word) {
  return is_one_of(word, {"subtotal", "zwischensumme", "teilergebnis"});
}

bool is_total_word(std::string_view word) {
  return is_subtotal_word(word) ||
         is_one_of(word, {"total", "totals", "totaal", "totale", "totalt", "sum", "summe", "summa",
                          "somme", "gesamt", "gesamtsumme", "gesamtergebnis", "insgesamt"});
}

/// A quick test, since a list may have a million names.
bool may_speak_of_total(std::string_view label) {
  const auto is_alike = [](char letter, char small) { return (letter | ' ') == small; };
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{"tota", "sum", "somme", "gesamt", "teiler"},
      [&](auto part) { return !std::ranges::search(label, part, is_alike).empty(); });
}

double number_or_zero(std::string_view cell) {
  return parse_number(cell, decimal_mark::point)
      .value_or(parse_number(cell, decimal_mark::comma).value_or(0));
}

/// Whether the row's only word is such a label.
bool is_called_summary(const cell_grid& all, std::size_t row) {
  std::size_t words = 0;
  bool is_called = false;
  for (std::size_t column = 0; column < all.width(row); ++column) {
    const auto cell = all.at(row, column);
    if (spells_missing(cell) || spells_number(cell) || spells_time(cell))
      continue;
    ++words;
    is_called = is_total_label(cell) || is_mean_label(cell);
  }
  return words == 1 && is_called;
}

/// Each column's sum over some rows.
struct running_sum {
  std::vector<double> columns;
  std::size_t rows = 0;

  void add(const cell_grid& all, std::size_t row) {
    columns.resize(std::max(columns.size(), all.width(row)));
    for (std::size_t column = 0; column < all.width(row); ++column)
      columns[column] += number_or_zero(all.at(row, column));
    ++rows;
  }

  /// One column is enough, as others may hold means.
  bool is_in(const cell_grid& all, std::size_t row) const {
    for (std::size_t column = 0; rows > 1 && column < std::min(columns.size(), all.width(row));
         ++column)
      if (const double stated = number_or_zero(all.at(row, column));
          stated != 0 && std::abs(columns[column] / stated - 1) < 1e-3)
        return true;
    return false;
  }
};

} // namespace

bool speaks_of_total(std::string_view label) {
  return may_speak_of_total(label) && std::ranges::any_of(words_of(label), is_total_word);
}

bool is_total_label(std::string_view label) {
  return speaks_of_total(label) && !has_part(label, "-") && !has_part(label, "_") &&
         std::ranges::all_of(words_of(label), [](const auto& word) {
           return is_total_word(word) || is_one_of(word, {"grand", "overall", "all", "result"});
         });
}

bool is_mean_label(std::string_view label) {
  const auto words = words_of(label);
  return words.size() == 1 &&
         is_one_of(words[0], {"average", "avg", "mean", "mittelwert", "durchschnitt", "moyenne"});
}

void drop_summary_rows(const cell_grid& all, std::vector<std::size_t>& rows) {
  while (rows.size() > 1 && is_called_summary(all, rows.back()))
    rows.pop_back();

  running_sum whole;
  running_sum part; // Since the last row that was dropped.
  std::size_t kept = 0;
  for (const auto row : rows) {
    if (const auto label = all.at(row, 0); speaks_of_total(label)) {
      for (; whole.rows < kept; whole.add(all, rows[whole.rows]))
        part.add(all, rows[whole.rows]);
      if (is_subtotal_word(folded(label)) || whole.is_in(all, row) || part.is_in(all, row)) {
        part = {};
        continue;
      }
    }
    rows[kept++] = row;
  }
  rows.resize(kept);
}

} // namespace cohort::core
