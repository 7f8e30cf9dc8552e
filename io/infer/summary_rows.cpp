#include "io/infer/summary_rows.hpp"

#include "io/formats/csv.hpp"
#include "io/lists.hpp"
#include "io/number.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <cmath>
#include <span>
#include <utility>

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

/// Whether the row's only word is such as "Grand Total".
bool is_called_total(const cell_grid& all, std::size_t row) {
  std::size_t words = 0;
  bool is_called = false;
  for (std::size_t column = 0; column < all.width(row); ++column) {
    const auto cell = all.at(row, column);
    if (spells_missing(cell) || spells_number(cell) || spells_time(cell))
      continue;
    ++words;
    is_called = is_total_label(cell);
  }
  return words == 1 && is_called;
}

/// Whether the last of these rows is one of several that have a time and the same label, as the
/// readings of one meter have.
bool ends_with_reading(const cell_grid& all, std::span<const std::size_t> rows) {
  const auto last = rows.back();
  const auto has_time = [&](std::size_t row) {
    return any_index(all.width(row), [&](auto column) { return spells_time(all.at(row, column)); });
  };
  return has_time(last) && any_index(all.width(last), [&](auto column) {
           const auto label = all.at(last, column);
           return is_total_label(label) &&
                  std::ranges::any_of(rows.first(rows.size() - 1), [&](auto row) {
                    return all.at(row, column) == label && has_time(row);
                  });
         });
}

bool is_headed_like_a_plan(const cell_grid& all) {
  return all.rows() > 0 && all.at(0, 0) == "unit" && all.at(0, 1) == "product";
}

/// A name such as "total-3" is counted, and a unit repeats words such as its product or type.
bool is_like_a_unit(const cell_grid& all, std::size_t row) {
  const auto label = all.at(row, 0);
  if (is_digit(label.back()) && label.find_first_of("-_") != std::string_view::npos)
    return true;
  for (std::size_t column = 1; row > 0 && column < all.width(row); ++column)
    if (const auto cell = all.at(row, column);
        cell == all.at(row - 1, column) && !spells_missing(cell) && !spells_number(cell))
      return true;
  return false;
}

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

bool sounds_like_summary(std::string_view label) {
  return (speaks_of_total(label) && !is_digit(label.back())) || is_mean_label(label) ||
         is_one_of(folded(label), {"min", "max", "minimum", "maximum", "median", "count"});
}

bool may_label_summary(std::string_view label) {
  return speaks_of_total(label) || is_mean_label(label);
}

void summary_filter::running_sum::add(const cell_grid& all, std::size_t row) {
  columns.resize(std::max(columns.size(), all.width(row)));
  for (std::size_t column = 0; column < all.width(row); ++column) {
    const double number = number_or_zero(all.at(row, column));
    auto& [sum, least, most] = columns[column];
    sum += number;
    least = std::min(least, number);
    most = std::max(most, number);
  }
  ++rows;
}

/// Whether one of a row's numbers at least is the sum or the mean, and each other one is the sum
/// or may be a rounded or weighted mean.
bool summary_filter::running_sum::is_in(const cell_grid& all, std::size_t row,
                                        bool wants_mean) const {
  bool is_found = false;
  for (std::size_t column = 0; rows > 1 && column < std::min(columns.size(), all.width(row));
       ++column) {
    const double stated = number_or_zero(all.at(row, column));
    if (stated == 0)
      continue;
    const auto [sum, least, most] = columns[column];
    const bool is_sum = std::abs(sum / stated - 1) < 1e-3;
    const bool is_mean = std::abs(sum / static_cast<double>(rows) / stated - 1) < 0.02;
    if (!is_sum && !is_mean && (stated < least || stated > most))
      return false;
    is_found = is_found || (wants_mean ? is_mean : is_sum);
  }
  return is_found;
}

void summary_filter::add(const cell_grid& all, std::size_t row) {
  whole_.add(all, row);
  part_.add(all, row);
}

bool summary_filter::names_unit(const cell_grid& all, std::size_t row) const {
  return unit_names_ && any_index(all.width(row), [&](auto column) {
           return unit_names_->contains(folded(name_in_cell(all.at(row, column))));
         });
}

void summary_filter::drop(const cell_grid& all, std::vector<std::size_t>& rows, bool is_last) {
  if (!unit_names_ && is_headed_like_a_plan(all))
    return;
  const std::size_t fewest = std::exchange(is_first_, false) ? 1 : 0;
  while (is_last && rows.size() > fewest && is_called_total(all, rows.back()) &&
         !names_unit(all, rows.back()) && !ends_with_reading(all, rows))
    rows.pop_back();

  std::size_t kept = 0;
  std::size_t summed = 0;
  const auto add_kept = [&] {
    if (add_earlier_)
      std::exchange(add_earlier_, {})(*this);
    for (; summed < kept; ++summed)
      add(all, rows[summed]);
  };
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto row = rows[i];
    const auto label = all.at(row, 0);
    const bool is_mean = is_last && i + 2 >= rows.size() && is_mean_label(label);
    if ((is_mean || speaks_of_total(label)) && !is_like_a_unit(all, row) && !names_unit(all, row)) {
      add_kept();
      if ((whole_.rows > 0 && is_subtotal_word(folded(label))) || whole_.is_in(all, row, is_mean) ||
          part_.is_in(all, row, is_mean)) {
        part_ = {};
        continue;
      }
    }
    rows[kept++] = row;
  }
  if (!is_last && !add_earlier_)
    add_kept();
  rows.resize(kept);
}

} // namespace cohort::core
