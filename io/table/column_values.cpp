#include "io/table/column_values.hpp"

#include "io/infer/header_words.hpp"
#include "io/table/table.hpp"
#include "io/text.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstring>
#include <set>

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

/// A letter such as W counts only under a header that announces it.
bool holds_measures(const table& in, std::size_t column) {
  for (std::size_t row = 0; row < std::min<std::size_t>(in.rows(), 100); ++row) {
    const auto cell = in.text(row, column);
    if (cell.empty())
      continue;
    if (has_word(in.header(column), {"uom", "masseinheit"}))
      return !spells_number(cell);
    return !is_digit(cell.front()) && parse_measure(cell) &&
           (cell.size() > 2 || is_one_of(cell, {"kW", "MW", "Wh", "€"}) || !in.has_header() ||
            has_word(in.header(column), {"unit", "units", "einheit"}));
  }
  return false;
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

bool is_fill_value(double number) {
  if (number > -999)
    return number == 2'147'483'647 || number == 4'294'967'295;
  for (const double power : {1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9})
    for (const double short_by : {1.0, 0.1, 0.01, 0.001})
      if (std::abs(number + power - short_by) < 1e-6)
        return true;
  return number == -32'768 || number == -2'147'483'648;
}

table_measures::table_measures(const table& from, std::size_t first_column)
    : in_title(measures_in_title(from.title())) {
  for (auto column = first_column; column < from.columns(); ++column) {
    if (!holds_measures(from, column)) {
      if (const auto cell = from.text(0, column); cell.ends_with(')') || cell.ends_with(']'))
        std::ranges::copy(measures_in_header(cell), std::back_inserter(in_remarks));
      continue;
    }
    const auto first = parse_measure(from.text(0, column));
    if (first && first->of == of_money)
      currency_column = column;
    else
      unit_columns.push_back(column);
  }
}

column_values::column_values(const table& from, const table_measures& around, std::size_t column,
                             request asked)
    : from_(from), around_(around), column_(column), asked_(std::move(asked)) {
  if (asked_.unit || asked_.wanted == quantity::plain)
    return;
  in_header_ = measures_of(from, column, asked_.label);
  // A column of units belongs to the one before it, and to those that state none themselves.
  const auto& units = around.unit_columns;
  const auto next = std::ranges::upper_bound(units, column);
  const bool units_lead = units.size() > 1 && units.back() + 1 < from.columns() &&
                          from.is_number(0, units.back() + 1) &&
                          std::ranges::binary_search(units, column - 1) &&
                          !from.is_number(0, units.front() - (units.front() > 0 ? 1 : 0));
  if (units_lead)
    beside_.push_back(column - 1);
  else if (next != units.end() && (*next == column + 1 || in_header_.empty()))
    beside_.push_back(*next);
  else if (!units.empty() && in_header_.empty())
    beside_.push_back(units.back());
  if (around.currency_column && !is_power(asked_.wanted))
    beside_.push_back(*around.currency_column);
}

column_values::value column_values::at(std::size_t row) {
  const auto [number, in_cell] = asked_.wanted == quantity::plain
                                     ? std::pair(from_.number(row, column_), std::string())
                                     : from_.amount(row, column_);
  const bool is_bare = in_cell.empty() && beside_.empty();
  const auto convert =
      is_bare && of_bare_numbers_ ? *of_bare_numbers_ : conversion_at(row, in_cell);
  if (is_bare)
    of_bare_numbers_ = convert;
  if (asked_.has_fill_values && is_fill_value(number))
    throw from_.cell_error(row, column_,
                           "marks a missing value; if it is a true one, say 'fill_values: false'");
  return {number, convert};
}

conversion column_values::conversion_at(std::size_t row, const std::string& in_cell) {
  auto stated = in_cell;
  for (const auto column : beside_)
    stated.append("\n").append(from_.text(row, column));
  auto known = settled_.find(stated);
  if (known == settled_.end())
    known = settled_.emplace(stated, settle(row, in_cell)).first;
  return known->second.convert;
}

settled_measure column_values::settle(std::size_t row, std::string_view in_cell) {
  auto stated = in_header_;
  const auto add = [&](std::string_view text) {
    const auto found = parse_measure(text);
    if (!found || !found->understood)
      throw input_error(from_.place_of(row), "{}: {} is no known unit; say which it is with 'unit'",
                        from_.describe(column_), in_quotes(text));
    stated.push_back(*found);
  };
  if (asked_.unit)
    stated.push_back(*asked_.unit);
  else if (!in_cell.empty())
    add(in_cell);
  for (const auto column : beside_) {
    // "EUR" beside a price in ct/kWh tells nothing new.
    const bool repeats_euros = folded(from_.text(row, column)) == "eur" &&
                               std::ranges::any_of(stated, [](const measure& each) {
                                 return each.of.money > 0 && each.currency.empty();
                               });
    if (!repeats_euros && (!from_.is_missing(row, column) || stated.empty()))
      add(from_.text(row, column));
  }
  const bool row_has_a_say = stated.size() > in_header_.size() && !asked_.unit;
  // The title may speak of other columns too. It can also complete a bare currency.
  if (!asked_.unit && (stated.empty() || (stated.size() == 1 && stated[0].of == of_money)))
    for (const auto& each : around_.in_title)
      if (settle_measure({each}, asked_.wanted).objection.empty() ||
          (!each.understood && is_power(asked_.wanted) &&
           (each.of.energy > 0 || has_part(folded(each.text), "va"))))
        stated.push_back(each);

  auto settled = settle_measure(std::move(stated), asked_.wanted);
  if (!settled.stated) {
    for (const auto& each : around_.in_remarks)
      if (const auto [convert, unit, objection] = settle_measure({each}, asked_.wanted);
          unit && objection.empty() && (convert.is_energy || convert.times != convert.over))
        throw input_error(
            from_.place_of(0),
            "{} states no unit, but this row speaks of {}; say which unit it is in with 'unit'",
            from_.describe(column_), in_quotes(each.text));
    return settled;
  }
  const auto refusal = [&](const std::string& predicate) {
    return input_error(row_has_a_say ? from_.place_of(row) : from_.place_of_header(),
                       from_.describe(column_) + ' ' + predicate);
  };
  const auto& [of, times, over, currency, understood, text, zero] = *settled.stated;
  const auto factor = std::abs(asked_.scale);
  if (!settled.objection.empty())
    throw refusal(fmt::format("{}; say which unit it is in with 'unit'{}", settled.objection,
                              factor == 1
                                  ? ""
                                  : fmt::format(", or 'unit: {}' if 'scale' alone converts it",
                                                own_unit_of(asked_.wanted))));
  if (!currency.empty() && asked_.scale == 1)
    throw refusal(fmt::format(
        "is in {}, not in euros; give the exchange rate as 'scale'{}", in_quotes(text),
        text.starts_with("¢")
            ? fmt::format(", or for euro cents say 'unit: ct{}'", text.substr(std::strlen("¢")))
            : ""));
  if (of.area != 0 && factor == 1)
    throw refusal(
        fmt::format("is in {}; give the area in m² as 'scale', or for just one m² say 'unit: W'",
                    in_quotes(text)));
  return settled;
}

void column_values::refuse_repeated_scale(const conversion& convert, double row_hours) const {
  for (const auto factor : {convert(1, row_hours), convert(1, 1)})
    if (!asked_.unit && factor != 1 && std::abs(std::abs(asked_.scale) / factor - 1) < 1e-3)
      throw input_error(from_.place_of_header(),
                        "{} is converted from {}, and 'scale' repeats that factor; {}, or add "
                        "'unit: {}' to have both",
                        from_.describe(column_), in_quotes(units_used()),
                        asked_.scale < 0 ? "write 'scale: -1'" : "delete 'scale'", units_used());
}

bool column_values::states_whole_unit() const {
  return std::ranges::any_of(settled_, [](const auto& each) {
    const auto& stated = each.second.stated;
    return stated && (stated->of != of_money || stated->over > 1);
  });
}

std::string column_values::units_used() const {
  std::set<std::string_view> used;
  for (const auto& [spelling, settled] : settled_)
    if (settled.stated)
      used.insert(settled.stated->text);
  return fmt::format("{}", fmt::join(used, " and "));
}

} // namespace cohort::core
