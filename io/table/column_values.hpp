#pragma once

#include "io/table/quantity.hpp"
#include "io/table/table.hpp"

#include <map>

namespace cohort::core {

/// Whether loggers write this for a missing value: -999, -999.9, -9999 and so on, or the end of an
/// integer's range.
bool is_fill_value(double number);

/// What a table says of measures apart from its headers.
struct table_measures {
  /// The columns before `first_column` hold names.
  explicit table_measures(const table& from, std::size_t first_column = 0);

  std::vector<measure> in_title;
  std::vector<measure> in_remarks; ///< Of the first row, as in "Import (kWh)".
  std::vector<std::size_t> unit_columns;
  std::optional<std::size_t> currency_column;
};

/// A column's numbers, each with the conversion that its cell, its row, the header or the title
/// asks for. Whatever is missing or in doubt throws input_error.
class column_values {
public:
  struct request {
    quantity wanted = quantity::plain;
    std::string_view label;        ///< The part of the header that may state a measure.
    std::optional<measure> unit{}; ///< In place of all that the file states.
    double scale = 1;
    bool has_fill_values = true;
  };

  struct value {
    double number = 0;
    conversion convert;
  };

  column_values(const table& from, const table_measures& around, std::size_t column, request asked);

  value at(std::size_t row);

  /// A scale that equals the conversion is most likely meant as that, unless the unit is given too.
  void refuse_repeated_scale(const conversion& convert, double row_hours) const;

  /// Whether the rows that were asked for state a measure, and more than a bare currency.
  bool states_whole_unit() const;

  /// The measures of the rows that were asked for. Empty where none is stated.
  std::string units_used() const;

private:
  settled_measure settle(std::size_t row, std::string_view in_cell);

  const table& from_;
  const table_measures& around_;
  std::size_t column_;
  request asked_;
  std::vector<measure> in_header_;
  std::vector<std::size_t> beside_;                ///< The columns that state its measure.
  std::map<std::string, settled_measure> settled_; ///< By what a row states.
};

} // namespace cohort::core
