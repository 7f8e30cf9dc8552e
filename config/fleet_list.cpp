#include "config/fleet_list.hpp"

#include "config/suggestion.hpp"
#include "io/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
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

/// A unit as a header may end with it, and how the keys that it converts to end.
struct unit_spelling {
  std::string_view stated;
  std::string_view of_key;
  conversion convert{};
};

constexpr auto unit_spellings = std::to_array<unit_spelling>({
    {"_eur_per_kwh", "_eur_per_kwh"},
    {"_€_per_kwh", "_eur_per_kwh"},
    {"_ct_per_kwh", "_eur_per_kwh", {.over = 100}},
    {"_eur_per_mwh", "_eur_per_kwh", {.over = 1e3}},
    {"_€_per_mwh", "_eur_per_kwh", {.over = 1e3}},
    {"_w", "_kw", {.over = 1e3}},
    {"_wp", "_kw", {.over = 1e3}},
    {"_kw", "_kw"},
    {"_kwp", "_kw"},
    {"_mw", "_kw", {.times = 1e3}},
    {"_mwp", "_kw", {.times = 1e3}},
    {"_gw", "_kw", {.times = 1e6}},
    {"_wh", "_kwh", {.over = 1e3}},
    {"_kwh", "_kwh"},
    {"_mwh", "_kwh", {.times = 1e3}},
    {"_gwh", "_kwh", {.times = 1e6}},
    {"_min", "_minutes"},
    {"_h", "_minutes", {.times = 60}},
    {"_percent", "", {.over = 100}},
});

/// The key that a name with a unit stands for: capacity_mwh is capacity_kwh, times 1000.
std::pair<const unit_key*, conversion> key_with_unit(std::string_view name, const unit_type& type) {
  for (const auto& unit : unit_spellings) {
    if (!name.ends_with(unit.stated))
      continue;
    auto stem = name.substr(0, name.size() - unit.stated.size());
    if (stem.ends_with("_in"))
      stem.remove_suffix(3);
    if (stem.ends_with("_per")) // A unit below the line would convert the other way.
      continue;
    if (unit.convert.times == unit.convert.over && stem.ends_with(unit.of_key)) // "max_kw [kW]"
      stem.remove_suffix(unit.of_key.size());
    const auto key =
        std::ranges::find(type.keys, std::string(stem).append(unit.of_key), &unit_key::name);
    if (key != type.keys.end() &&
        (!unit.of_key.empty() || key->most <= 1 || key->name.ends_with("_scale")))
      return {&*key, unit.convert};
  }
  return {nullptr, {}};
}

/// Whether a name has a word of one of the type's keys, a unit of power or energy, or is a key
/// elsewhere. Skipping such a column would hide that a default is used in its place.
bool is_like_a_key(std::string_view name, const unit_type& type) {
  // Lists of version 0.2.0, which had no such key, may have a column on energy that is skipped.
  const auto counts = [](const unit_key& key) { return key.name != "energy_kwh"; };
  for (const auto& word : words_of(name)) {
    if (is_one_of(word, {"kw", "kwp", "kwh", "mw", "mwp", "mwh", "w", "wp", "wh"}))
      return true;
    for (const auto& key : type.keys)
      for (const auto& part : words_of(key.name))
        if (counts(key) && part.size() > 2 && !is_one_of(part, {"per", "eur", "hour"}) &&
            resembles(word, part))
          return true;
  }
  const auto has_it = [&](const unit_type& any) {
    return std::ranges::any_of(
        any.keys, [&](const auto& key) { return counts(key) && resembles(name, key.name); });
  };
  return name == "count" || std::ranges::any_of(unit_types(), has_it);
}

void require_type(const table& rows, std::size_t column, const unit_type& type) {
  for (std::size_t row = 0; row < rows.rows(); ++row)
    if (const auto text = rows.text(row, column); !text.empty() && as_key(text) != type.name)
      throw input_error(rows.place_of(row),
                        fmt::format("the type is {}, but the scenario lists this file as {}; split "
                                    "the list by type, with an entry for each file",
                                    in_quotes(text), type.name));
}

bool fits_a_cell(const unit_key& key) {
  return key.kind != key_kind::numbers && key.kind != key_kind::schedules;
}

/// Watts under max_kw would be read a thousand times too large.
bool contradicts(std::string_view unit, std::string_view key) {
  const auto stated = as_key(unit);
  const bool has_unit = key.ends_with("_kw") || key.ends_with("_kwh") || key.ends_with("_minutes");
  return has_unit && key.find("_per_") == std::string_view::npos && !stated.empty() &&
         stated != "min" && !key.ends_with('_' + stated);
}

/// Whether no cell could be a key's value, so that skipping the column hides no misspelt key. Under
/// a key that only lacks its unit, such as "Capacity", a number anywhere in a cell could.
bool holds_only_remarks(const table& rows, std::size_t column, const unit_type& type) {
  const auto stem = as_key(rows.header(column)) + '_';
  const bool is_stem = std::ranges::any_of(type.keys, [&](const unit_key& key) {
    return key.name.starts_with(stem) && key.name != "energy_kwh" &&
           is_one_of(key.name.substr(stem.size()), {"kw", "kwh", "minutes", "eur_per_kwh"});
  });
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    const auto text = rows.text(row, column);
    if (text.find_first_of("0123456789") < (is_stem ? text.size() : 2) ||
        text.starts_with("day ") || flag_in(text))
      return false;
  }
  return true;
}

} // namespace

fleet_list::fleet_list(const std::filesystem::path& file, const unit_type& type,
                       bool has_connections)
    : rows_(table::read(file, "name")), name_column_(rows_.column("name")), keys_(rows_.columns()),
      conversions_(rows_.columns()) {
  for (std::size_t column = 0; column < rows_.columns(); ++column)
    if (column != name_column_)
      adopt_column(column, type, has_connections);
}

void fleet_list::adopt_column(std::size_t column, const unit_type& type, bool has_connections) {
  const auto name = as_key(rows_.header(column));
  if (name.empty()) {
    // A data frame saves its index as a first column without a header.
    for (std::size_t row = 0; column > 0 && row < size(); ++row)
      if (!is_blank(row, column))
        throw input_error(place_of(row),
                          fmt::format("{} has no header, but holds {}", rows_.describe(column),
                                      in_quotes(rows_.text(row, column))));
    return;
  }
  const auto refuse = [&](const std::string& predicate) {
    throw input_error(rows_.place_of_header(), rows_.describe(column) + ' ' + predicate);
  };
  if (name == "type") {
    require_type(rows_, column, type);
    return;
  }
  if (has_connections && name == "behind") {
    if (std::exchange(behind_column_, column))
      refuse("is there twice");
    return;
  }
  const auto unit = as_key(rows_.unit(column));
  auto [key, convert] = key_with_unit(unit.empty() ? name : name + '_' + unit, type);
  if (const auto named = std::ranges::find(type.keys, name, &unit_key::name);
      key == nullptr && named != type.keys.end()) {
    key = &*named;
    if (contradicts(rows_.unit(column), name))
      refuse(fmt::format("is in {}, but must be in the unit that its name ends with",
                         in_quotes(rows_.unit(column))));
  }
  if (name == "name" || (key != nullptr && column_of(*key)))
    refuse("is there twice");
  if (name == "products")
    refuse("belongs in the scenario, where it holds for the whole list");
  if (key == nullptr) {
    if (holds_only_remarks(rows_, column, type))
      return;
    if (!is_like_a_key(name, type) && !is_like_a_key(unit, type)) {
      const auto cause = fmt::format("note: {} is skipped, as it is no key of the type {}",
                                     rows_.describe(column), type.name);
      notes_.emplace_back(input_error(rows_.place_of_header(), cause).what());
      return;
    }
    words known{"name"};
    for (const auto& other : type.keys)
      if (fits_a_cell(other))
        known.push_back(other.name);
    const bool states_unit =
        !unit.empty() || rows_.header(column).find_first_of("[(") != std::string::npos;
    throw input_error(
        rows_.place_of_header(),
        fmt::format("{} is no key of the type {}; {}{}", rows_.describe(column), type.name,
                    suggestion(name, known),
                    states_unit
                        ? " (mind that a key's numbers are in the unit that its name ends with)"
                        : ""));
  }
  if (!fits_a_cell(*key))
    refuse("takes more than a cell holds; give it in the scenario");
  keys_[column] = key;
  conversions_[column] = convert;
}

std::string fleet_list::name(std::size_t row) const {
  const auto name = cell(row, name_column_);
  return std::string(field(name, file(), "the unit's name").name());
}

std::optional<std::size_t> fleet_list::column_of(const unit_key& key) const {
  const auto found = std::ranges::find(keys_, &key);
  if (found == keys_.end())
    return std::nullopt;
  return found - keys_.begin();
}

double fleet_list::number(std::size_t row, std::size_t column, std::string_view unit_name) const {
  try {
    const double number = rows_.number(row, column);
    if (const auto& key = *keys_[column]; rows_.text(row, column).ends_with('%') && key.most > 1 &&
                                          !has_part(key.name, "scale") &&
                                          !has_part(key.name, "share"))
      throw input_error(place_of(row), fmt::format("{} is {}, but only a share can be in percent",
                                                   key.name, in_quotes(rows_.text(row, column))));
    // A cell's own percent sign has divided it already.
    return rows_.text(row, column).ends_with('%') ? number : conversions_[column](number, 1);
  } catch (const input_error& error) {
    throw input_error(error.where, fmt::format("unit '{}': {}", unit_name, error.cause));
  }
}

yaml_node fleet_list::cell(std::size_t row, std::size_t column) const {
  return {.is = yaml_node::shape::scalar,
          .line = place_of(row).line,
          .text = std::string(rows_.text(row, column))};
}

} // namespace cohort::core
