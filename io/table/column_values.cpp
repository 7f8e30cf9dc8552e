#include "io/table/column_values.hpp"

#include "io/infer/header_words.hpp"
#include "io/text.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstring>
#include <set>

namespace cohort::core {
namespace {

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
  auto stated = in_cell;
  for (const auto column : beside_)
    stated.append("\n").append(from_.text(row, column));
  auto known = settled_.find(stated);
  if (known == settled_.end())
    known = settled_.emplace(stated, settle(row, in_cell)).first;
  if (asked_.has_fill_values && is_fill_value(number))
    throw from_.cell_error(row, column_,
                           "marks a missing value; if it is a true one, say 'fill_values: false'");
  return {number, known->second.convert};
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
