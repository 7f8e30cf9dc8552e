// JSON that holds a table: a list of records or of rows, or lists that run side by side.

#include "io/formats/formats.hpp"
#include "io/infer/header_words.hpp"
#include "io/infer/stated_zone.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <nlohmann/json.hpp>

namespace cohort::core {
namespace {

using json_node = nlohmann::json;
using values_by_key = std::map<std::string, const json_node*>;

constexpr std::size_t deepest_json = 8;

struct json_table {
  std::string key;
  std::vector<const json_node*> around; ///< The objects that it stands in.
  const json_node* rows = nullptr;
  values_by_key lists{}; ///< In place of rows.

  std::size_t size() const { return (rows != nullptr ? rows : lists.begin()->second)->size(); }
};

std::string key_below(const std::string& above, const std::string& key) {
  return above.empty() ? key : above + '.' + key;
}

bool is_named_list(const json_node& item) {
  return item.contains("name") && item["name"].is_string() && item.contains("data") &&
         item["data"].is_array();
}

/// The length of the longest list of numbers, rows or records in a value.
std::size_t longest_list(const json_node& at, std::size_t depth = 0) {
  std::size_t longest = at.is_array() && !at.empty() && !at[0].is_string() ? at.size() : 0;
  if (at.is_object() && depth < deepest_json)
    for (const auto& item : at)
      longest = std::max(longest, longest_list(item, depth + 1));
  return longest;
}

/// Records that hold lists longer than their own only wrap those, and count from 1 in the key.
void find_tables(const json_node& at, json_table here, std::vector<json_table>& found) {
  if (at.is_array() && !at.empty() && at[0].is_object() && longest_list(at[0]) > at.size()) {
    for (std::size_t i = 0; i < at.size(); ++i)
      if (at[i].is_object())
        find_tables(at[i], {key_below(here.key, std::to_string(i + 1)), here.around}, found);
  } else if (at.is_array() && !at.empty()) {
    found.push_back({here.key, here.around, &at});
  }
  if (!at.is_object() || here.around.size() == deepest_json)
    return;
  here.around.push_back(&at);
  for (const auto& [key, item] : at.items())
    if (!item.is_array() || item.empty() ||
        (item[0].is_structured() && !std::all_of(item.begin(), item.end(), is_named_list)))
      find_tables(item, {key_below(here.key, key), here.around}, found);
    else if (item[0].is_primitive())
      here.lists[key] = &item;
    else
      for (const auto& named : item)
        here.lists[key_below(key, named["name"].get<std::string>())] = &named["data"];
  here.key = here.key.empty() ? "." : here.key;
  if (!here.lists.empty())
    found.push_back(std::move(here));
}

/// A record's values, with those of the objects in it.
void flatten(const json_node& at, const std::string& key, values_by_key& into,
             std::size_t depth = 0) {
  if (!at.is_object() || depth == deepest_json)
    into[key] = &at;
  else
    for (const auto& [name, item] : at.items())
      flatten(item, key_below(key, name), into, depth + 1);
}

void add_value(cell_grid& to, const json_node& value) {
  if (value.is_number_float())
    to.add_number(value.get<double>());
  else if (value.is_number() || value.is_boolean())
    to.add({value.dump(), value.is_number() ? value.get<double>() : NAN});
  else
    to.add_text(value.is_string() ? value.get<std::string>() : value.is_null() ? "" : "[...]");
}

/// The values beside a table at any depth, but not those that stand with another table.
values_by_key metadata_of(const json_table& of) {
  values_by_key found;
  for (const auto* object : of.around)
    for (const auto& [key, item] : object->items())
      if (longest_list(item) < 2 && std::ranges::count(of.around, &item) == 0)
        flatten(item, key, found);
  return found;
}

/// What a key is about: " load" for `load`, `units.load`, `load_unit` and `load.unit_of_measure`.
std::string subject_of(std::string_view key) {
  std::string subject;
  for (const auto& word : split_header(key))
    if (!is_one_of(word.lower, {"unit", "units", "uom", "einheit", "of", "measure", "measurement"}))
      subject += ' ' + word.lower;
  return subject;
}

/// Each column's units, as " [W]". Those whose key names no column stand under the empty name.
std::map<std::string, std::string> units_in(const values_by_key& metadata,
                                            const values_by_key& columns) {
  std::map<std::string, std::string> units;
  for (const auto& [key, value] : metadata) {
    if (!has_word(key, {"unit", "units", "uom", "einheit"}))
      continue;
    std::string named; // Of `load` and `pv_load`, the longer one.
    for (const auto& [column, list] : columns)
      if (const auto name = subject_of(column.substr(column.rfind('.') + 1));
          !name.empty() && column.size() > named.size() && subject_of(key).ends_with(name))
        named = column;
    const bool is_bare = subject_of(key.substr(key.rfind('.') + 1)).empty(); // Unlike `unit_id`.
    for (const auto& item : *value)
      if (const auto unit = item.is_string() ? item.get<std::string>() : "";
          !unit.empty() && (!named.empty() || is_bare || parse_measure(unit)))
        units[named] += " [" + unit + ']';
  }
  return units;
}

cell_grid cells_of(const json_table& from, const std::filesystem::path& file) {
  cell_grid all({.file = file, .has_lines = false});
  const auto metadata = metadata_of(from);
  for (const auto& [key, value] : metadata) // These are the title.
    if (value->is_primitive() &&
        (!has_part(key, ".") || names_a_zone(key) || has_word(key, {"currency"}))) {
      all.begin_row();
      all.add_text(key);
      add_value(all, *value);
    }
  auto columns = from.lists;
  const bool has_records = from.rows != nullptr && from.rows->front().is_object();
  for (std::size_t row = 0; has_records && row < from.size(); ++row)
    flatten((*from.rows)[row], {}, columns);
  all.refuse_beyond(most_table_cells, columns.size() * from.size(), "cells");
  if (!columns.empty())
    all.facts.header_row = all.rows();
  auto units = units_in(metadata, columns);
  all.begin_row();
  if (columns.empty() && !metadata.empty()) // Rows have no header, so this ends their title.
    all.add_text("values" + units[""]);
  for (const auto& [key, list] : columns) {
    if (!has_records && list->size() != from.size())
      throw input_error({file}, "{} has {}, but {} has {}", in_quotes(key),
                        counted(list->size(), "value"), in_quotes(columns.begin()->first),
                        from.size());
    const bool has_no_unit =
        has_word(key, {"name", "time", "timestamp", "date", "unix", "start", "end"});
    all.add_text(has_no_unit ? key : key + units[units.contains(key) ? key : ""]);
  }
  const json_node missing;
  for (std::size_t row = 0; row < from.size(); ++row) {
    all.begin_row();
    values_by_key record;
    if (has_records)
      flatten((*from.rows)[row], {}, record);
    for (const auto& [key, list] : columns)
      add_value(all, !has_records ? (*list)[row] : record.contains(key) ? *record[key] : missing);
    if (columns.empty() && (*from.rows)[row].is_null())
      all.add_text("null");
    else if (columns.empty())
      for (const auto& value : (*from.rows)[row])
        add_value(all, value);
  }
  return all;
}

} // namespace

std::optional<cell_grid> from_json(std::string_view text, const std::filesystem::path& file,
                                   std::string_view table) {
  text = trimmed(text);
  const bool must_be = text.starts_with('{') || text.starts_with("```json") ||
                       (folded(file.extension().string()) == ".json" && has_part(text, "{"));
  if (!must_be && !text.starts_with('['))
    return std::nullopt;
  text = text.substr(0, text.find_last_of("}]") + 1); // A copy may have a remark around it.
  json_node document;
  try {
    document = json_node::parse(text.substr(std::min(text.size(), text.find_first_of("{["))),
                                nullptr, true, true);
  } catch (const json_node::exception& error) {
    if (!must_be) // A header may begin with "[kWh]".
      return std::nullopt;
    const std::string_view cause = error.what();
    throw input_error({file}, "this JSON is broken or cut off: {}",
                      in_quotes(cause.substr(cause.find(' ') + 1)));
  }
  std::vector<json_table> found;
  find_tables(document, {}, found);
  const auto keys = listing(found, &json_table::key);
  if (found.size() > 1 || !table.empty()) // A list of one is a remark.
    std::erase_if(found, [&](const json_table& each) {
      return table.empty() ? each.size() == 1 : each.key != table;
    });
  if (found.size() != 1)
    throw input_error({file}, keys.empty() ? "this JSON has no list, so it is no table"
                                           : "this JSON has lists under " + keys +
                                                 "; name one with 'table'");
  return cells_of(found.front(), file);
}

/// The first line is {"start_time": ..., "interval_minutes": 15, "cols": ["p_el", "weight"]}.
std::optional<cell_grid> from_isaac(std::string_view text, const std::filesystem::path& file) {
  const auto line = text.substr(0, text.starts_with('{') ? text.find_first_of("\r\n") : 0);
  auto meta = has_part(line, "\"cols\"") ? json_node::parse(line, nullptr, false) : json_node();
  if (!meta.is_object() || !meta["cols"].is_array())
    return std::nullopt;
  const auto& step = meta["interval_minutes"];
  const auto start = meta["start_time"].is_string() ? meta["start_time"].get<std::string>() : "";
  const auto stamp = parse_timestamp(start, date_order::day_first).value_or(timestamp());
  const bool is_timed = !meta["start_time"].is_null() && !step.is_null();
  if (is_timed && (!stamp.day || !step.is_number() || step < 1 || step > 24 * 60))
    throw input_error({file, 1}, "start_time must be a time like 2027-01-15T00:00:00+01:00, and "
                                 "interval_minutes a number from 1 to 1440");
  const auto time_of = [&](std::size_t row) {
    const auto seconds = std::llround(60 * step.get<double>() * static_cast<double>(row));
    return iso_text(stamp.civil() + seconds - stamp.utc_offset_seconds.value_or(0)) +
           (stamp.utc_offset_seconds ? "Z" : "");
  };
  const auto rows = from_delimited_text(text.substr(line.size()), file);
  cell_grid all({.file = file, .header_row = 0, .delimiter = rows.facts.delimiter});
  all.begin_row();
  if (is_timed)
    all.add_text("time");
  for (const auto& name : meta["cols"])
    add_value(all, name);
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    all.begin_row(rows.line(row));
    if (is_timed)
      all.add_text(time_of(row) + '/' + time_of(row + 1));
    for (std::size_t column = 0; column < rows.width(row); ++column)
      all.add(rows.cell(row, column));
  }
  return all;
}

} // namespace cohort::core
