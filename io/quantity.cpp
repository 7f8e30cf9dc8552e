#include "io/quantity.hpp"

#include "io/table.hpp"
#include "io/text.hpp"

#include <fmt/format.h>

#include <cmath>

namespace cohort::core {
namespace {

/// What a unit is made of. The exponents are powers of ten of a watt, a watt-hour and a euro.
struct unit_parts {
  std::optional<int> power, energy, money;
  bool foreign_currency = false;
  bool litres_an_hour = false;

  bool empty() const { return !power && !energy && !money && !litres_an_hour; }
};

std::optional<int> exponent_of(std::string_view word, std::string_view base) {
  if (word == base)
    return 0;
  const auto prefix = std::string_view("kmgt").find(word.front());
  if (prefix == std::string_view::npos || word.substr(1) != base)
    return std::nullopt;
  return 3 * (static_cast<int>(prefix) + 1);
}

unit_parts parts_of(std::string_view text) {
  const auto words = words_of(text);
  unit_parts parts;
  parts.foreign_currency = has_part(text, "$");
  for (std::size_t i = 0; i < words.size(); ++i) {
    const auto& word = words[i];
    const bool an_hour = i + 1 < words.size() && words[i + 1] == "h";
    if (!parts.power && !parts.energy) {
      parts.power = exponent_of(word, an_hour ? "wh" : "w");
      parts.energy = an_hour ? std::nullopt : exponent_of(word, "wh");
    }
    if (!parts.money && is_one_of(word, {"eur", "euro", "€"}))
      parts.money = 0;
    if (is_one_of(word, {"ct", "cent", "cents"}))
      parts.money = -2;
    if (is_one_of(word, {"£", "gbp", "usd", "chf", "pln", "czk", "dkk", "sek", "nok", "huf", "ron",
                         "bgn", "uah"}))
      parts.foreign_currency = true;
    if (word == "l" && an_hour)
      parts.litres_an_hour = true;
  }
  if (parts.foreign_currency)
    parts.money = 0;
  return parts;
}

/// A unit is given in the unit row, in brackets, or at the header's end. "5 MW plant" names none.
unit_parts unit_of(const table& in, std::size_t column) {
  if (const auto parts = parts_of(in.unit(column)); !parts.empty())
    return parts;
  const std::string_view header = in.header(column);
  const auto bracket = std::min(header.size(), header.find_first_of("[("));
  if (const auto parts = parts_of(header.substr(bracket)); !parts.empty())
    return parts;
  const auto words = words_of(header.substr(0, bracket));
  if (const auto parts = parts_of(header.substr(0, bracket)); parts.money || parts.litres_an_hour)
    return parts;
  if (words.size() > 1 && words.back() == "h")
    return parts_of(words[words.size() - 2] + "/h");
  const bool is_rating = words.size() > 1 && spells_number(words[words.size() - 2]) &&
                         !has_part(header, "_"); // "Turbine 5 MW"
  const bool is_letter = words.size() > 1 && words.back() == "w" && !has_part(header, "_") &&
                         words[words.size() - 2] != "in"; // "House W"
  return words.empty() || is_rating || is_letter ? unit_parts() : parts_of(words.back());
}

conversion by_power_of_ten(int exponent) {
  const auto factor = std::pow(10.0, std::abs(exponent));
  return exponent >= 0 ? conversion{.times = factor} : conversion{.over = factor};
}

} // namespace

unit_fit fit_of(const table& from, std::size_t column, quantity wanted) {
  const auto unit = unit_of(from, column);
  if (wanted == quantity::plain || unit.empty())
    return unit_fit::unknown;
  bool fits = unit.money && !unit.power;
  if (wanted == quantity::power_kw || wanted == quantity::heat_kw)
    fits = unit.litres_an_hour ? wanted == quantity::heat_kw : !unit.money;
  return fits ? unit_fit::fits : unit_fit::other;
}

conversion conversion_of(const table& from, std::size_t column, quantity wanted) {
  const auto unit = unit_of(from, column);
  if (wanted == quantity::plain || unit.empty())
    return {};
  const auto refusal = [&](std::string_view needed) {
    const auto* held = unit.money            ? "prices"
                       : unit.litres_an_hour ? "litres an hour"
                                             : "power or energy";
    return input_error(from.place_of_header(),
                       fmt::format("{} holds {} by its unit, but {} is needed",
                                   from.describe(column), held, needed));
  };
  if (wanted == quantity::heat_kw && unit.litres_an_hour)
    return {.times = kw_per_litre_an_hour};
  if (wanted == quantity::power_kw || wanted == quantity::heat_kw) {
    if (fit_of(from, column, wanted) == unit_fit::other)
      throw refusal("power");
    auto result = by_power_of_ten((unit.power ? *unit.power : *unit.energy) - 3);
    result.is_energy = !unit.power;
    return result;
  }
  if (!unit.money || unit.power)
    throw refusal("a price of energy");
  const auto wanted_energy = wanted == quantity::price_eur_mwh ? 6 : 3;
  const auto energy =
      unit.energy.value_or(*unit.money < 0 ? 3 : wanted_energy); // Cents go by the kWh.
  auto result = by_power_of_ten(*unit.money + wanted_energy - energy);
  result.foreign_currency = unit.foreign_currency;
  return result;
}

} // namespace cohort::core
