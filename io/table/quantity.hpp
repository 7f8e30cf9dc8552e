#pragma once

#include "io/table/measure.hpp"

#include <cstddef>

namespace cohort::core {

class table;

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

} // namespace cohort::core
