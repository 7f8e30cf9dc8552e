#include "config/fleet_list.hpp"

#include "config/files/text.hpp"
#include "config/suggestion.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace cohort {
namespace {

/// "Store kWh" is store_kwh, and so is "store [kWh]".
std::string as_key(std::string_view header) {
  std::string bare(header);
  std::ranges::replace_if(
      bare,
      [](char letter) { return std::string_view("_-[]()").find(letter) != std::string::npos; },
      ' ');
  auto key = folded(bare);
  std::ranges::replace(key, ' ', '_');
  return key;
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

/// Whether no cell could be a key's value, so that skipping the column hides no misspelt key.
bool holds_only_remarks(const table& rows, std::size_t column) {
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    const auto text = rows.text(row, column);
    if (text.find_first_of("0123456789") < 2 || text.starts_with("day ") || flag_in(text))
      return false;
  }
  return true;
}

} // namespace

fleet_list::fleet_list(const std::filesystem::path& file, const unit_type& type)
    : rows_(table::read(file, "name")), name_column_(rows_.column("name")), keys_(rows_.columns()) {
  for (std::size_t column = 0; column < rows_.columns(); ++column)
    if (column != name_column_)
      adopt_column(column, type);
}

void fleet_list::adopt_column(std::size_t column, const unit_type& type) {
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
  const auto key = std::ranges::find(type.keys, name, &unit_key::name);
  if (name == "name" || (key != type.keys.end() && column_of(*key)))
    refuse("is there twice");
  if (name == "type" || name == "products")
    refuse("belongs in the scenario, where it holds for the whole list");
  if (key == type.keys.end()) {
    if (holds_only_remarks(rows_, column))
      return;
    words known{"name"};
    for (const auto& other : type.keys)
      if (fits_a_cell(other))
        known.push_back(other.name);
    refuse(fmt::format("is no key of the type {}; {}", type.name, suggestion(name, known)));
  }
  if (!fits_a_cell(*key))
    refuse("takes more than a cell holds; give it in the scenario");
  if (contradicts(rows_.unit(column), name))
    refuse(fmt::format("is in {}, but must be in the unit that its name ends with",
                       in_quotes(rows_.unit(column))));
  keys_[column] = &*key;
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
    return rows_.number(row, column);
  } catch (const input_error& error) {
    throw input_error(error.where, fmt::format("unit '{}': {}", unit_name, error.cause));
  }
}

yaml_node fleet_list::cell(std::size_t row, std::size_t column) const {
  return {.is = yaml_node::shape::scalar,
          .line = place_of(row).line,
          .text = std::string(rows_.text(row, column))};
}

} // namespace cohort
