#include "io/table/quantity.hpp"

#include "io/table/table.hpp"
#include "io/text.hpp"

#include <fmt/format.h>

#include <cmath>

namespace cohort::core {
namespace {

/// Joins a currency with the energy that is stated apart from it.
void join_price(std::vector<measure>& stated) {
  const auto money = std::ranges::find(stated, of_money, &measure::of);
  if (money == stated.end())
    return;
  if (const auto price = std::ranges::find(stated, of_price, &measure::of); price != stated.end()) {
    const bool in_euros = price->currency.empty();
    const bool in_cents = price->over == 100 || price->over == 100'000;
    std::erase_if(stated, [&](const measure& each) {
      return each.of == of_money && each.currency.empty() == in_euros &&
             (each.over > 1) == in_cents;
    });
  } else if (const auto energy = std::ranges::find(stated, of_energy, &measure::of);
             energy != stated.end()) {
    *money = divided(*money, *energy);
    money->text += '/' + energy->text;
    stated.erase(energy);
  }
}

std::optional<conversion> conversion_from(const measure& stated, quantity wanted) {
  if (is_power(wanted)) {
    const auto [energy, time, money, volume, area, temperature] = stated.of;
    const bool is_water = wanted == quantity::heat_kw && volume == 1 && energy == 0;
    if ((!is_water && (energy != 1 || volume != 0)) || money != 0 || time < -1 || time > 0 ||
        area < -1 || area > 0 || temperature != 0)
      return std::nullopt;
    auto result = in_lowest_terms(stated.times, stated.over, time == 0);
    result.times *= is_water ? kw_per_litre_an_hour : 1;
    return result;
  }
  if (stated.of != of_price && stated.of != of_money)
    return std::nullopt;
  // Cents alone go by the kWh, and euros alone by what is wanted.
  const bool by_kwh = stated.of == of_price || stated.over > 1;
  const double kwh = by_kwh && wanted == quantity::price_eur_mwh ? 1'000 : 1;
  return in_lowest_terms(stated.times * kwh, stated.over, false);
}

settled_measure objection_to(const measure& stated, quantity wanted) {
  const auto* held = stated.of.money > 0                             ? "prices"
                     : stated.of.volume > 0                          ? "litres"
                     : stated.of.energy == 1 && stated.of.time >= -1 ? "power or energy"
                                                                     : nullptr;
  if (!stated.understood || held == nullptr)
    return {.stated = stated,
            .objection = fmt::format("seems to be in {}, which cannot be converted to {}",
                                     in_quotes(stated.text), own_unit_of(wanted))};
  return {.stated = stated,
          .objection = fmt::format("holds {} by its unit, but {} is needed", held,
                                   is_power(wanted) ? "power" : "a price for a kWh or MWh")};
}

} // namespace

conversion in_lowest_terms(double times, double over, bool is_energy) {
  if (std::fmod(times, over) == 0)
    return {times / over, 1, is_energy};
  if (std::fmod(over, times) == 0)
    return {1, over / times, is_energy};
  return {times, over, is_energy};
}

settled_measure settle_measure(std::vector<measure> stated, quantity wanted) {
  if (wanted == quantity::plain || stated.empty())
    return {};
  const auto first = stated.front();
  std::erase_if(stated, [](const measure& each) { return !each.understood; });
  join_price(stated);
  settled_measure result;
  for (const auto& each : stated) {
    const auto convert = conversion_from(each, wanted);
    if (!convert)
      continue;
    if (!result.stated) {
      result = {*convert, each};
    } else if (convert->times != result.convert.times || convert->over != result.convert.over ||
               convert->is_energy != result.convert.is_energy ||
               each.currency.empty() != result.stated->currency.empty()) {
      result.objection = fmt::format("is said to be both in {} and in {}",
                                     in_quotes(result.stated->text), in_quotes(each.text));
      break;
    }
  }
  return result.stated ? result : objection_to(stated.empty() ? first : stated.front(), wanted);
}

std::vector<measure> measures_of(const table& from, std::size_t column, std::string_view label) {
  auto stated = measures_in_header(from.unit(column));
  for (auto& more : measures_in_header(label))
    stated.push_back(std::move(more));
  return stated;
}

unit_fit fit_of(const table& from, std::size_t column, quantity wanted) {
  const auto settled = settle_measure(measures_of(from, column, from.header(column)), wanted);
  if (!settled.stated || !settled.stated->understood)
    return unit_fit::unknown;
  return conversion_from(*settled.stated, wanted) ? unit_fit::fits : unit_fit::other;
}

std::string_view own_unit_of(quantity wanted) {
  if (is_power(wanted))
    return "kW";
  return wanted == quantity::plain ? "" : wanted == quantity::price_eur_mwh ? "EUR/MWh" : "EUR/kWh";
}

} // namespace cohort::core
