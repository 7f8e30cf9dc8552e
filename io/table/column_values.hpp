#pragma once

#include "io/table/measure.hpp"
#include "io/table/table.hpp"

#include <cstddef>
#include <map>

namespace cohort::core {

/// What a series measures, and so the unit that a file's numbers are converted to.
enum class quantity {
  plain,         ///< As written, such as weights.
  power_kw,      ///< From W to GW, or from the energy of each row.
  heat_kw,       ///< The same, or from hot water drawn in l/h.
  price_eur_mwh, ///< From euros or cents for a kWh or MWh.
  cost_eur_kwh,  ///< Likewise.
};

/// The kW that heat a litre an hour from 10 to 45 °C.
inline constexpr double kw_per_litre_an_hour = 4.186 * (45 - 10) / 3600;

/// How a column's numbers become the wanted quantity.
struct conversion {
  double times = 1;
  double over = 1;        ///< Kept apart, since 0.001 is not exact and 1000 is.
  bool is_energy = false; ///< Then a number is spread over its row's duration.

  double operator()(double number, double row_hours) const {
    return number * times / over / (is_energy ? row_hours : 1);
  }
};

conversion in_lowest_terms(double times, double over, bool is_energy = false);

/// What the measures that are stated for a number come to.
struct settled_measure {
  conversion convert{};
  std::optional<measure> stated{}; ///< Nothing where none is, so that the number is as wanted.
  std::string objection{};         ///< Why it cannot be converted: "holds prices by its unit, ...".
};
settled_measure settle_measure(std::vector<measure> stated, quantity wanted);

/// Those of a column's unit rows, and of `label`, which is its header or a part of that.
std::vector<measure> measures_of(const table& from, std::size_t column, std::string_view label);

/// Whether the unit that a column names can be converted to the wanted one; the best comes first.
enum class unit_fit { fits, unknown, other };
unit_fit fit_of(const table& from, std::size_t column, quantity wanted);

/// "kW" or "EUR/MWh"; empty for `plain`.
std::string_view own_unit_of(quantity wanted);

inline bool is_power(quantity wanted) {
  return wanted == quantity::power_kw || wanted == quantity::heat_kw;
}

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
  conversion conversion_at(std::size_t row, const std::string& in_cell);
  settled_measure settle(std::size_t row, std::string_view in_cell);

  const table& from_;
  const table_measures& around_;
  std::size_t column_;
  request asked_;
  std::vector<measure> in_header_;
  std::vector<std::size_t> beside_;                ///< The columns that state its measure.
  std::map<std::string, settled_measure> settled_; ///< By what a row states.
  std::optional<conversion> of_bare_numbers_;      ///< Where a row states nothing.
};

} // namespace cohort::core
