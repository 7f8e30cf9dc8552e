#include "config/fleet_list.hpp"

#include "config/section_keys.hpp"
#include "config/small_prices.hpp"
#include "config/suggestion.hpp"
#include "io/infer/header_words.hpp"
#include "io/infer/heading.hpp"
#include "io/infer/summary_rows.hpp"
#include "io/infer/time_columns.hpp"
#include "io/lists.hpp"
#include "io/table/column_values.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace cohort::core {
namespace {

/// "Store kWh" is store_kwh, and so is "store [kWh]".
std::string as_key(std::string_view header) {
  std::string bare;
  for (const char letter : header)
    if (letter == '/')
      bare += " per ";
    else if (letter == '%')
      bare += " percent ";
    else
      bare += has_part("_-[]()", {&letter, 1}) ? ' ' : letter;
  auto key = folded(bare);
  std::ranges::replace(key, ' ', '_');
  return key;
}

/// A list of connections may well have a building's floor, a bus or a cell.
bool is_like_a_word_of(const unit_key& key, std::string_view word, std::string_view part) {
  if (is_one_of(key.name, {"peak_price_eur_kw", "peak_floor_kw"}))
    return false;
  if (is_one_of(part, {"buy", "sell"}))
    return word == part;
  return part.size() > 2 && !is_one_of(part, {"per", "eur", "hour", "mwh", "value", "wear"}) &&
         resembles(word, part);
}

/// Whether a name has a word of one of the type's keys, a unit of power or energy, or is a key
/// elsewhere. Skipping such a column would hide that a default is used in its place.
bool is_like_a_key(std::string_view name, const member_kind& kind) {
  for (const auto* start : {"peak_price", "peak_floor", "peak_charge"})
    if (!kind.is_unit() && name.starts_with(start))
      return true;
  for (const auto& word : words_of(name)) {
    if (is_one_of(word, {"kw", "kwp", "kwh", "mw", "mwp", "mwh", "w", "wp", "wh", "wear"}))
      return true;
    for (const auto& key : kind.keys)
      for (const auto& part : words_of(key.name))
        if (is_like_a_word_of(key, word, part))
          return true;
  }
  const auto has_it = [&](const unit_type& any) {
    return std::ranges::any_of(any.keys,
                               [&](const auto& key) { return resembles(name, key.name); });
  };
  return name == "count" || std::ranges::any_of(unit_types(), has_it);
}

void require_type(const table& rows, std::size_t column, const member_kind& kind) {
  for (std::size_t row = 0; row < rows.rows(); ++row)
    if (const auto text = rows.text(row, column); !text.empty() && as_key(text) != kind.type)
      throw input_error(rows.place_of(row),
                        "the type is {}, but the scenario lists this file as {}; split "
                        "the list by type, with an entry for each file",
                        in_quotes(text), kind.type);
}

std::string described(const member_kind& kind) {
  return kind.is_unit() ? fmt::format("the type {}", kind.type) : "a connection";
}

bool fits_a_cell(const unit_key& key) {
  return key.kind != key_kind::numbers && key.kind != key_kind::schedules &&
         key.kind != key_kind::stays;
}

bool is_price(std::string_view key) {
  return key.ends_with("_eur_per_kwh") || key.ends_with("_eur_mwh") || key.ends_with("_eur_kw");
}

/// Watts under max_kw would be read a thousand times too large.
bool contradicts(std::string_view unit, std::string_view key) {
  const auto stated = as_key(unit);
  const bool has_unit = key.ends_with("_kw") || key.ends_with("_kwh") || key.ends_with("_minutes");
  if (is_price(key))
    return parse_measure(unit) && !is_one_of(stated, {"eur", "€"});
  return has_unit && key.find("_per_") == std::string_view::npos && !stated.empty() &&
         stated != "min" && !key.ends_with('_' + stated);
}

/// Whether no cell could be a key's value, so that skipping the column hides no misspelt key. Under
/// a unit, or a key that lacks it as "Battery capacity" does, a number anywhere in a cell could.
bool holds_only_remarks(const table& rows, std::size_t column, const member_kind& kind) {
  const auto name = as_key(rows.header(column));
  const auto* key = key_without_unit(name, kind.keys);
  key = key != nullptr ? key : key_without_unit(name.substr(name.rfind('_') + 1), kind.keys);
  const bool is_stem = key != nullptr ||
                       std::ranges::any_of(measures_in_header(rows.header(column)),
                                           [](const measure& each) { return each.of.energy != 0; });
  return !any_index(rows.rows(), [&](std::size_t row) {
    const auto text = rows.text(row, column);
    return text.find_first_of("0123456789") < (is_stem ? text.size() : 2) ||
           text.starts_with("day ") || flag_in(text) || rows.is_unsaved(row, column);
  });
}

/// The key that a header such as "Capacity" is, where each cell has the unit that it lacks.
const unit_key* key_by_cells(const table& rows, std::size_t column, const member_kind& kind) {
  const auto* key = key_without_unit(as_key(rows.header(column)), kind.keys);
  bool is_filled = false;
  for (std::size_t row = 0; key != nullptr && row < rows.rows(); ++row) {
    if (rows.text(row, column).empty())
      continue;
    const auto amount = split_any_amount(rows.text(row, column));
    if (!amount || !conversion_to_key(amount->unit, *key))
      return nullptr;
    is_filled = true;
  }
  return is_filled ? key : nullptr;
}

/// A unit that was found in lower case, as its header spells it.
std::string as_spelled(const std::string& folded_unit, const std::string& label) {
  for (const auto& stated : measures_in_header(label))
    if (stated.understood)
      return stated.text;
  return folded_unit;
}

/// What `columns` gives for a key: a header, or `{column, unit}`.
std::string_view header_in(const field& given) {
  if (!given.is_mapping())
    return given.text();
  given.allow_keys(key_names(section::column));
  return given.at("column").text();
}

/// A key under a header of the file's own, in the unit that is given, or that the header states.
key_in_unit key_under(const table& rows, std::size_t column, const unit_key& key,
                      const field& given) {
  if (const auto unit = given.find_if_mapping("unit")) {
    const std::string text(unit->text() == "%" ? "percent" : unit->text());
    const auto convert = conversion_to_key(text, key);
    if (!convert)
      unit->reject(fmt::format("be a unit of {}", key.name));
    return {&key, *convert, text};
  }
  if (key.is_time() || key.kind == key_kind::flag)
    return {&key};
  const auto label = rows.header(column) + '\n' + rows.unit(column);
  if (has_part(label, "%") || has_word(label, {"percent", "prozent"}))
    if (const auto convert = conversion_to_key("percent", key))
      return {&key, *convert, "percent"};
  const auto stated = measures_in_header(label);
  for (const auto& each : stated)
    if (const auto convert = conversion_to_key(each.text, key))
      return {&key, *convert, each.text};
  // A share or a ratio has no unit that a header could contradict.
  if (!stated.empty() && key.most > 1 && !key.name.ends_with("_per_kw") &&
      !key.name.ends_with("_scale") && !key.name.ends_with("_c"))
    throw input_error(rows.place_of_header(),
                      "{} is in {}, which is no unit of {}; if it is in another, write "
                      "{{column: ..., unit: ...}}",
                      rows.describe(column), in_quotes(stated.front().text), key.name);
  return {&key};
}

/// A share is not converted from one span of time to another, so its header may state none but
/// that of its key.
void refuse_other_rate(const table& rows, std::size_t column, const unit_key& key) {
  const auto label = rows.header(column) + '\n' + rows.unit(column);
  const auto stated = as_key(rows.header(column) + ' ' + rows.unit(column));
  if (key.name.ends_with("_per_hour")) {
    const auto is_absolute = [](const measure& each) { return each.of.energy != 0; };
    if (names_other_span_than_hour(stated) ||
        std::ranges::any_of(measures_in_header(label), is_absolute))
      throw rows.column_error(
          column, fmt::format("is not a share for each hour, as {} is; convert its numbers and "
                              "change its header: divide a share for a day by 24, for a month by "
                              "730, and for a year by 8,760",
                              key.name));
  } else if ((key.most <= 1 || key.name.ends_with("_scale")) &&
             has_any_part(stated, {"percent_per_", "percent_pro_", "percent_p.a"})) {
    throw rows.column_error(column, fmt::format("is a rate, but {} is a plain share", key.name));
  }
}

/// The first cell of a column that is not empty or marked as missing.
std::string_view first_value(const table& rows, std::size_t column) {
  for (std::size_t row = 0; row < rows.rows(); ++row)
    if (!rows.is_missing(row, column))
      return rows.text(row, column);
  return {};
}

/// A column as `columns` can name it without quotes: by its header, or else by its number.
std::string spelled_for_columns(const table& rows, std::size_t column,
                                const key_in_unit& read = {}) {
  const auto name = header_key(rows.header(column));
  const auto is_plain = [](char c) { return is_small_letter(c) || is_digit(c) || c == ' '; };
  const auto spelled = !name.empty() && std::ranges::all_of(name, is_plain)
                           ? rows.header(column)
                           : std::to_string(column + 1);
  return read.convert.times == read.convert.over
             ? spelled
             : fmt::format("{{column: {}, unit: {}}}", spelled, read.unit);
}

} // namespace

std::optional<std::size_t> mapped_column(const table& rows, const field& columns,
                                         std::string_view key) {
  const auto given = columns.find(key);
  if (!given || given->is_nothing() || given->node().text == "null")
    return std::nullopt;
  return rows.column(header_in(*given));
}

words keys_of_columns(const member_kind& kind) {
  words known{"name", "behind"};
  if (kind.is_unit())
    known.emplace_back("product");
  for (const auto& key : kind.keys)
    if (fits_a_cell(key))
      known.push_back(key.name);
  return known;
}

std::string_view name_header(const std::optional<field>& columns) {
  const auto header = columns ? columns->find("name") : std::nullopt;
  return header ? header->text() : "name";
}

fleet_list::fleet_list(std::shared_ptr<const table> rows, const member_kind& kind,
                       const field& entry, bool has_connections)
    : shared_rows_(std::move(rows)), rows_(*shared_rows_), kind_(kind),
      is_mapped_(entry.find("columns").has_value()), keys_(rows_.columns()) {
  find_names(entry.at("list"), name_header(entry.find("columns")));
  if (is_mapped_) {
    map_columns(entry.at("columns"));
    refuse_unmapped_keys(entry.at("columns"), has_connections);
  } else {
    product_column_ = kind.is_unit() ? rows_.find_column("product") : std::nullopt;
    for (std::size_t column = 0; column < rows_.columns(); ++column)
      if (column != name_column_)
        adopt_column(column, has_connections);
  }
  refuse_skipped_times(entry);
  refuse_units_elsewhere();
  for (std::size_t column = 0; column < keys_.size(); ++column)
    if (const auto* key = keys_[column].key) {
      refuse_other_rate(rows_, column, *key);
      if (key->name.ends_with("_eur_mwh") && key->name != "buy_eur_mwh") // That one is refused.
        note_small_prices(column);
    }
}

void fleet_list::note_small_prices(std::size_t column) {
  double largest = 0;
  try {
    for (std::size_t row = 0; row < size() && (largest == 0 || looks_like_price_of_kwh(largest));
         ++row)
      if (!is_blank(row, column))
        largest = std::max(largest, std::abs(converted(row, column)));
  } catch (const input_error&) {
    return; // The cell is refused where it is needed.
  }
  if (looks_like_price_of_kwh(largest))
    notes_.emplace_back(
        input_error(rows_.place_of_header(),
                    fmt::format("note: {} {}", keys_[column].key->name, small_price_advice))
            .what());
}

void fleet_list::map_columns(const field& columns) {
  behind_column_ = mapped_column(rows_, columns, "behind");
  product_column_ = mapped_column(rows_, columns, "product");
  for (const auto& key : kind_.keys)
    if (const auto column = mapped_column(rows_, columns, key.name)) {
      if (const auto* other = keys_[*column].key)
        throw input_error(rows_.place_of_header(),
                          "{} stands for both {} and {}, but a column has one key",
                          rows_.describe(*column), other->name, key.name);
      keys_[*column] = key_under(rows_, *column, key, columns.at(key.name));
    }
}

bool fleet_list::is_used(std::size_t column) const {
  return keys_[column].key != nullptr || column == name_column_ || column == behind_column_ ||
         column == product_column_;
}

/// An entry that has no `columns` yet must then also map the other columns that it reads.
std::string fleet_list::advice_to_map(const std::string& pairs) const {
  if (is_mapped_)
    return fmt::format("add '{}' to 'columns'", pairs);
  auto all = pairs;
  for (std::size_t column = 0; column < rows_.columns(); ++column) {
    const auto header = spelled_for_columns(rows_, column, keys_[column]);
    if (const auto* key = keys_[column].key)
      all += fmt::format(", {}: {}", key->name, header);
    else if (column == behind_column_)
      all += ", behind: " + header;
    else if (column == product_column_ && !pairs.starts_with("product:"))
      all += ", product: " + header;
  }
  return fmt::format("write 'columns: {{{}}}'", all);
}

void fleet_list::refuse_unmapped_keys(const field& columns, bool has_connections) const {
  const auto known = keys_of_columns(kind_);
  std::vector<std::size_t> lost;
  std::map<std::string, std::string> headers; // By their keys.
  for (std::size_t column = 0; column < rows_.columns(); ++column) {
    auto name = as_key(rows_.header(column));
    const auto unit = as_key(rows_.unit(column));
    const auto found =
        key_with_unit(unit.empty() ? name : fmt::format("{}_{}", name, unit), kind_.keys);
    if (found.key != nullptr)
      name = found.key->name;
    if (is_used(column) || std::ranges::count(known, name) == 0 || columns.find(name) ||
        name == "name" || (name == "behind" && !has_connections) ||
        first_value(rows_, column).empty())
      continue;
    lost.push_back(column);
    headers.emplace(name, spelled_for_columns(rows_, column, found));
  }
  if (lost.empty())
    return;
  std::vector<std::string> read;
  std::vector<std::string> skipped;
  for (const auto& [key, header] : headers) {
    read.push_back(fmt::format("{}: {}", key, header));
    skipped.push_back(key + ": null");
  }
  throw input_error(
      rows_.place_of_header(),
      "'columns' does not map {}; add '{}' to it to read these values, or '{}' to pass "
      "them over",
      listing(lost, [&](auto i) { return rows_.header(i); }), fmt::join(read, ", "),
      fmt::join(skipped, ", "));
}

/// A time that is skipped may be the one that a unit lacks, and would take from its default.
void fleet_list::refuse_skipped_times(const field& entry) const {
  const auto skipped = indices_where(rows_.columns(), [&](std::size_t column) {
    const auto cell = first_value(rows_, column);
    return !is_used(column) && has_part(cell, ":") && spells_time(split_zone_name(cell).first);
  });
  words lacking;
  for (const auto& key : kind_.keys)
    if (key.is_time() && !column_of(key) && !entry.find(key.name) &&
        !(is_mapped_ && entry.at("columns").find(key.name)))
      lacking.push_back(key.name);
  if (skipped.empty() || lacking.empty() || entry.find("stays"))
    return;
  std::vector<std::string> read;
  for (std::size_t i = 0; i < lacking.size(); ++i)
    read.push_back(
        fmt::format("{}: {}", lacking[i],
                    i < skipped.size() ? spelled_for_columns(rows_, skipped[i]) : "null"));
  throw input_error(
      rows_.place_of_header(),
      "the times under {} are not read, and the units have no {}; to read them in this "
      "order, {}, or to pass them over, {}",
      listing(skipped, [&](auto i) { return rows_.header(i); }), fmt::join(lacking, " or "),
      advice_to_map(fmt::format("{}", fmt::join(read, ", "))),
      advice_to_map(fmt::format("{}: null", fmt::join(lacking, ": null, "))));
}

void fleet_list::refuse_skipped_connections(const field& entry,
                                            const connection_names& grid) const {
  if (is_mapped_ && entry.at("columns").find("behind"))
    return;
  const auto names_another = [&](std::size_t row, std::size_t column) {
    const auto text = rows_.text(row, column);
    return grid.find(text) && text != name(row);
  };
  for (std::size_t column = 0; column < rows_.columns(); ++column)
    if (!is_used(column) && grid.find(first_value(rows_, column)) &&
        any_index(rows_.rows(), [&](std::size_t row) { return names_another(row, column); }))
      throw input_error(rows_.place_of_header(),
                        "{} names connections, but is not read; to put each {} behind its "
                        "connection, {}, or to pass them over, {}",
                        rows_.describe(column), kind_.noun(),
                        advice_to_map("behind: " + spelled_for_columns(rows_, column)),
                        advice_to_map("behind: null"));
}

void fleet_list::refuse_unmapped_products() const {
  if (!is_mapped_ && product_column_ && !first_value(rows_, *product_column_).empty())
    throw input_error(rows_.place_of_header(),
                      "a node cannot tell whether {} names the planner's products; if "
                      "it does, {}, or else {}",
                      rows_.describe(*product_column_), advice_to_map("product: product"),
                      advice_to_map("product: null"));
}

void fleet_list::find_names(const field& list, std::string_view header) {
  if (const auto prefix = list.find_if_mapping("row_names"))
    row_name_ = prefix->name();
  else
    name_column_ = rows_.column(header);
  size_ = rows_.rows();
  // Records and a program's own tables have no totals.
  if (size_ < 2 || rows_.facts().header_row)
    return;
  const auto last = rows_.text(size_ - 1, name_column_.value_or(0));
  const auto said = list.find_if_mapping("last_row");
  const bool is_total = said && said->choice({kind_.noun(), "total"}) == 1;
  if (!said && sounds_like_summary(last))
    throw input_error(place_of(size_ - 1),
                      "{0} may be a {1}, or sum up the others; write the list as {{file: "
                      "..., last_row: {1}}} or with 'last_row: total'",
                      in_quotes(last), kind_.noun());
  size_ -= is_total && sounds_like_summary(last) ? 1 : 0; // A plain total is gone already.
}

/// A title such as "All values in MW", or a column of units, does not say which keys it is about.
void fleet_list::refuse_units_elsewhere() const {
  const auto check = [&](const std::string& unit, const place& at) {
    for (std::size_t column = 0; column < keys_.size(); ++column) {
      const auto& [key, convert, stated] = keys_[column];
      const auto other = key != nullptr && (is_mapped_ ? stated.empty()
                                                       : as_key(rows_.header(column)) == key->name)
                             ? conversion_to_key(unit, *key)
                             : std::nullopt;
      if (other && other->times != other->over)
        throw input_error(at,
                          "{} seems to be in {}, but must be in the unit that its "
                          "name ends with; write the unit in its header instead",
                          rows_.describe(column), in_quotes(unit));
    }
  };
  const table_measures around(rows_);
  for (const auto& stated : around.in_title)
    check(stated.text, {file()});
  for (const auto column : around.unit_columns) {
    std::set<std::string_view> seen;
    for (std::size_t row = 0; column != name_column_ && row < size(); ++row)
      if (const auto unit = rows_.text(row, column); seen.insert(unit).second)
        check(std::string(unit), place_of(row));
  }
}

void fleet_list::adopt_column(std::size_t column, bool has_connections) {
  const auto name = as_key(rows_.header(column));
  if (name.empty()) {
    // A data frame saves its index as a first column without a header.
    for (std::size_t row = 0; column > 0 && row < size(); ++row)
      if (!is_blank(row, column))
        throw input_error(place_of(row), "{} has no header, but holds {}", rows_.describe(column),
                          in_quotes(rows_.text(row, column)));
    return;
  }
  const auto refuse = [&](const std::string& cause) { throw rows_.column_error(column, cause); };
  if (name == "type" && kind_.is_unit())
    return require_type(rows_, column, kind_);
  if (has_connections && name == "behind") {
    if (std::exchange(behind_column_, column))
      refuse("is there twice");
    return;
  }
  const auto unit = as_key(rows_.unit(column));
  auto found = key_with_unit(unit.empty() ? name : name + '_' + unit, kind_.keys);
  auto& key = found.key;
  if (const auto named = std::ranges::find(kind_.keys, name, &unit_key::name);
      key == nullptr && named != kind_.keys.end()) {
    key = &*named;
    if (contradicts(rows_.unit(column), name))
      refuse(fmt::format("is in {}, but must be in the unit that its name ends with",
                         in_quotes(rows_.unit(column))));
  }
  if (key == nullptr && unit.empty())
    key = key_by_cells(rows_, column, kind_);
  if (name == "name" && !name_column_)
    return;
  if (name == "name" || (key != nullptr && column_of(*key)))
    refuse("is there twice");
  if (name == "products" && kind_.is_unit())
    refuse("belongs in the scenario, where it holds for the whole list");
  if (key == nullptr) {
    if (holds_only_remarks(rows_, column, kind_))
      return;
    if (!is_like_a_key(name, kind_) && !is_like_a_key(unit, kind_)) {
      const auto cause = fmt::format("note: {} is skipped, as it is no key of {}",
                                     rows_.describe(column), described(kind_));
      notes_.emplace_back(input_error(rows_.place_of_header(), cause).what());
      return;
    }
    auto known = keys_of_columns(kind_);
    std::erase_if(known, [](auto other) { return is_one_of(other, {"behind", "product"}); });
    const bool states_unit =
        !unit.empty() || rows_.header(column).find_first_of("[(") != std::string::npos;
    throw input_error(
        rows_.place_of_header(), "{} is no key of {}; {} (rename the column or delete it{})",
        rows_.describe(column), described(kind_), suggestion(name, known),
        states_unit ? ", and mind that a key's numbers are in the unit that its name ends with"
        : kind_.is_unit() ? ""
                          : ", or pick the columns to read with 'columns'");
  }
  if (!fits_a_cell(*key))
    refuse("takes more than a cell holds; give it in the scenario");
  keys_[column] = std::move(found);
}

std::vector<file_reading> fleet_list::readings() const {
  std::vector<file_reading> all;
  for (std::size_t column = 0; column < rows_.columns(); ++column) {
    const auto& [key, convert, unit] = keys_[column];
    if (key == nullptr && column != name_column_ && column != behind_column_)
      continue;
    file_reading read{.kind = file_kind::list,
                      .taken_as = std::string(key != nullptr           ? key->name
                                              : column == name_column_ ? "name"
                                                                       : "behind"),
                      .is_unit_stated = !unit.empty()};
    if (read.is_unit_stated)
      read.unit = as_spelled(unit, rows_.header(column) + '\n' + rows_.unit(column));
    read.set_all_rows(rows_, column);
    all.push_back(std::move(read));
  }
  return all;
}

std::string fleet_list::name(std::size_t row) const {
  if (!name_column_)
    return fmt::format("{}-{}", row_name_, row + 1);
  require_saved(row, *name_column_);
  const auto text = rows_.text(row, *name_column_);
  if (is_name(text))
    return std::string(text);
  const given_text name(file(), fmt::format("the {}'s name", kind_.noun()), text,
                        place_of(row).line);
  return std::string(name->name());
}

std::optional<std::size_t> fleet_list::column_of(const unit_key& key) const {
  const auto found = std::ranges::find(keys_, &key, &key_in_unit::key);
  return found != keys_.end() ? std::optional(found - keys_.begin()) : std::nullopt;
}

bool fleet_list::leaves_out(std::size_t row) const {
  const auto has_key = [&](std::size_t column) { return keys_[column].key != nullptr; };
  const auto is_filled = [&](std::size_t column) {
    return has_key(column) && !is_blank(row, column);
  };
  return any_index(keys_.size(), has_key) && !any_index(keys_.size(), is_filled);
}

double fleet_list::number(std::size_t row, std::size_t column, std::string_view member) const {
  const auto& [key, convert, unit] = keys_[column];
  require_saved(row, column);
  // In a file, NULL is a missing value.
  if (const auto text = rows_.text(row, column); key->most == no_limit && !is_digit(text.front()) &&
                                                 spells_no_limit(text) && !spells_missing(text))
    return no_limit;
  const bounds allowed{key->least, key->most};
  double number = 0;
  try {
    number = allowed.without_rounding(converted(row, column));
  } catch (const input_error& error) {
    throw input_error(error.where, "{} '{}': {}", kind_.noun(), member, error.cause);
  }
  if (allowed.hold(number))
    return number;
  const auto given = cell(row, column, key->name, member);
  if (convert.times != convert.over)
    given->complain(fmt::format("converts to {:g}, but must lie between {:g} and {:g}", number,
                                key->least, key->most));
  given->reject(allowed.rule_broken_by(number));
}

double fleet_list::converted(std::size_t row, std::size_t column) const {
  const auto& [key, convert, unit] = keys_[column];
  const auto text = rows_.text(row, column);
  const auto refusal = [&, name = key->name](std::string_view why) {
    return input_error(place_of(row), "{} is {}, but {}", name, in_quotes(text), why);
  };
  if (text.ends_with('%')) { // The sign has divided the number already.
    const double share = rows_.number(row, column);
    if (key->most > 1 && !has_part(key->name, "scale") && !has_part(key->name, "share"))
      throw refusal("only a share can be in percent");
    return share;
  }
  const auto amount = split_any_amount(text);
  if (!amount || rows_.is_number(row, column))
    return convert(rows_.number(row, column), 1);
  const double number = rows_.number_from(amount->number, row, column);
  if (is_price(key->name) && is_one_of(folded(amount->unit), {"€", "eur"}) && convert.over != 100 &&
      convert.times != 10) // Both mean that the header says cents.
    return convert(number, 1);
  const auto own = conversion_to_key(amount->unit, *key);
  if (!own)
    throw refusal("must be a number, alone or with a unit of the key's kind");
  return (*own)(number, 1);
}

void fleet_list::require_saved(std::size_t row, std::size_t column) const {
  if (rows_.is_unsaved(row, column))
    throw input_error(place_of(row), "{}: {}", rows_.describe(column), unsaved_formula);
}

given_text fleet_list::cell(std::size_t row, std::size_t column, std::string_view key,
                            std::string_view member) const {
  require_saved(row, column);
  return {file(),
          key,
          rows_.text(row, column),
          place_of(row).line,
          member.empty() ? name(row) : std::string(member),
          kind_.noun()};
}

} // namespace cohort::core
