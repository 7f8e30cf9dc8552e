#include "io/infer/meter_register.hpp"

#include "io/infer/header_words.hpp"
#include "io/time/timestamp.hpp"

#include <cmath>

namespace cohort::core {
namespace {

/// How a column's numbers move from row to row.
struct column_climb {
  std::size_t rises = 0;
  std::size_t falls = 0;
  std::size_t resets = 0; ///< Falls to next to nothing, as of a counter of the day's yield.
  bool is_even = true;    ///< All rises are the same, as in a ramp.
  double least = 0;
  double risen = 0;
};

/// It stops once the column has shown that it goes both ways.
column_climb climb_of(const table& in, std::size_t column) {
  column_climb found;
  std::optional<double> last;
  double last_rise = 0;
  for (std::size_t row = 0; row < in.rows() && std::min(found.rises, found.falls) < 2; ++row) {
    if (!in.is_number(row, column) && !split_amount(in.text(row, column)))
      continue;
    double number = 0;
    try {
      number = in.amount(row, column).first;
    } catch (const input_error&) {
      continue; // It is refused where it is needed.
    }
    if (number <= -999)
      continue;
    found.least = last ? std::min(found.least, number) : number;
    const auto rise = number - last.value_or(number);
    if (rise < 0 && number <= *last / 100 && found.rises > 0) {
      ++found.resets;
    } else if (rise < 0) {
      ++found.falls;
    } else if (rise > 0) {
      found.is_even = found.is_even && (found.rises == 0 || std::abs(rise / last_rise - 1) < 1e-6);
      ++found.rises;
      found.risen += last_rise = rise;
    }
    last = number;
  }
  return found;
}

} // namespace

bool looks_like_register(const table& in, std::size_t column, std::string_view label,
                         bool states_energy) {
  auto climb = climb_of(in, column);
  if (climb.rises == 0 && climb.falls > 0 && spells_time(in.text(0, 0)) &&
      in.text(0, 0) > in.text(in.rows() - 1, 0)) // The newest row comes first.
    return climb.falls >= (states_energy ? 8 : 48);
  if (climb.rises == 0 || climb.falls > std::min<std::size_t>(1, climb.rises / 48) ||
      climb.rises < 8 * climb.resets || climb.least < 0)
    return false;
  if (has_word(label, {"register", "cumulative", "cumulated", "kumuliert", "zählerstand", "counter",
                       "reading", "lifetime", "today", "heute", "tagesertrag"}))
    return true;
  const bool stands_high = climb.least > 50 * climb.risen / static_cast<double>(climb.rises);
  if (states_energy)
    return (stands_high && climb.rises >= 2) || (climb.rises >= 8 && !climb.is_even);
  return climb.rises >= 24 && (stands_high || (climb.rises >= 48 && !climb.is_even));
}

double counted_kwh(const table& in, std::size_t column, column_values& readings,
                   std::size_t earlier_row, std::size_t later_row, double hours) {
  const auto earlier = readings.at(earlier_row);
  const auto later = readings.at(later_row);
  if (!later.convert.is_energy && !readings.units_used().empty())
    throw input_error(
        in.place_of_header(),
        "{} is in {}, but a cumulative register counts energy; say which unit it is in with 'unit'",
        in.describe(column), readings.units_used());
  readings.refuse_repeated_scale(later.convert, hours);
  const auto kwh = later.convert(later.number, 1) - earlier.convert(earlier.number, 1);
  if (kwh < 0)
    throw input_error(
        in.place_of(later_row),
        "{}: the cumulative register falls from {} to {}, so the energy in between is unknown",
        in.describe(column), earlier.number, later.number);
  return kwh;
}

std::pair<std::size_t, std::size_t> readings_around(const table& in, const timeline& times,
                                                    const timed_row& timed, bool read_at_ends) {
  const auto& rows = times.rows;
  const auto i = static_cast<std::size_t>(&timed - rows.data());
  if (read_at_ends && i > 0 && rows[i - 1].end() == timed.start)
    return {rows[i - 1].row, timed.row};
  if (!read_at_ends && i + 1 < rows.size() && rows[i + 1].start == timed.end())
    return {timed.row, rows[i + 1].row};
  throw input_error(in.place_of(timed.row),
                    "the cumulative register needs a reading one step {} this one",
                    read_at_ends ? "before" : "after");
}

} // namespace cohort::core
