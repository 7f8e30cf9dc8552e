#include "config/scenario_schema.hpp"

#include "config/connection_entry.hpp"
#include "config/negotiation_keys.hpp"
#include "config/section_keys.hpp"
#include "decoders/decoder.hpp"
#include "io/text.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace cohort::core {

/// The definitions that no table of keys gives, from value_forms.json.
extern const std::string_view value_forms;

namespace {

using schema = nlohmann::ordered_json;

schema defined_as(std::string_view name) {
  return {{"$ref", fmt::format("#/$defs/{}", name)}};
}

schema either_of(schema::array_t forms) {
  return {{"anyOf", std::move(forms)}};
}

schema schema_of_form(std::string_view form) {
  if (!has_part(form, "|"))
    return defined_as(form);
  auto choices = schema::array();
  for (std::size_t from = 0; from < form.size();) {
    const auto end = std::min(form.find('|', from), form.size());
    choices.push_back(form.substr(from, end - from));
    from = end + 1;
  }
  return {{"enum", std::move(choices)}};
}

/// The bounds hold where the value is a plain number, and leave room for rounding.
schema held_within(bounds allowed, schema form) {
  if (allowed.least > -largest_number)
    form["minimum"] = allowed.least - bounds::rounding;
  if (allowed.most < largest_number)
    form["maximum"] = allowed.most + bounds::rounding;
  return form;
}

schema closed_mapping() {
  return {{"type", "object"}, {"properties", schema::object()}, {"additionalProperties", false}};
}

void add_section(schema& mapping, section part) {
  for (const auto& [name, form, is_required] : keys_in(part)) {
    mapping["properties"][std::string(name)] = schema_of_form(form);
    if (is_required)
      mapping["required"].push_back(name);
  }
}

schema mapping_of(std::initializer_list<section> parts) {
  auto mapping = closed_mapping();
  for (const auto part : parts)
    add_section(mapping, part);
  return mapping;
}

schema value_or_range(std::string_view value, std::string_view end) {
  auto range = closed_mapping();
  range["description"] = "Each unit draws its own value from this range.";
  range["properties"] = {{"min", defined_as(end)}, {"max", defined_as(end)}};
  range["required"] = schema::array({"min", "max"});
  return either_of({defined_as(value), std::move(range)});
}

schema series_of(std::string_view number) {
  const schema listed{{"type", "array"}, {"items", defined_as(number)}};
  const schema by_the_clock{{"type", "object"},
                            {"minProperties", 1},
                            {"propertyNames", {{"pattern", "^\\s*[0-9]"}}},
                            {"additionalProperties", defined_as(number)}};
  auto form = either_of({defined_as(number), listed, defined_as("listed_series"),
                         defined_as("series_file"), by_the_clock});
  form["description"] = "A number, a list with one for each interval, a column of a file, or "
                        "numbers by the clock as in {\"06:00\": 340, \"22:00\": 220}.";
  return form;
}

/// Only a unit's key may be drawn from a range.
schema schema_of_key(const unit_key& key, const member_kind& kind) {
  const auto numeric = [&](std::string_view form, std::string_view form_of_limit) {
    return held_within({key.least, key.most},
                       defined_as(fmt::format("{}{}", kind.is_unit() ? "drawn_" : "",
                                              key.most == no_limit ? form_of_limit : form)));
  };
  switch (key.kind) {
  case key_kind::number:
    return numeric("number", "limit");
  case key_kind::per_interval:
  case key_kind::limit:
    return numeric("series", "limit_series");
  case key_kind::flag:
    return defined_as("flag");
  case key_kind::stays:
    return defined_as("stays");
  case key_kind::numbers:
    return defined_as("numbers");
  case key_kind::schedules:
    return defined_as("schedules");
  case key_kind::start_time:
  case key_kind::end_time:
  case key_kind::latest_time:
    break;
  }
  return defined_as("drawn_time");
}

/// An item of `units` or of `connections`.
schema schema_of_entry(section part, const member_kind& kind) {
  auto entry = mapping_of({part});
  for (const auto& key : kind.keys) {
    if (kind.is_unit() || key.kind == key_kind::per_interval)
      entry["properties"][std::string(key.name)] = schema_of_key(key, kind);
    if (key.kind == key_kind::schedules)
      add_section(entry, section::beside_schedules);
  }
  auto columns = closed_mapping();
  columns["description"] = "The list's header for each key.";
  for (const auto name : keys_of_columns(kind))
    columns["properties"][std::string(name)] = defined_as("header");
  entry["properties"]["columns"] = std::move(columns);
  return entry;
}

/// A pattern, as those of JSON Schema have no flag for that.
std::string in_any_case(std::string_view word) {
  std::string pattern;
  for (const char c : word)
    pattern += is_small_letter(c) ? fmt::format("[{}{}]", c, static_cast<char>(c - 'a' + 'A'))
                                  : std::string(1, c);
  return pattern;
}

/// An entry's `type` says which keys it takes. Without one it names a user's `model`.
void define_units(schema& defined) {
  auto cases = schema::array();
  std::string any_type;
  for (const auto& type : unit_types()) {
    const auto name = fmt::format("{}_unit", type.name);
    defined[name] = schema_of_entry(section::typed_unit, {type.name, type.keys});
    schema is_of_type;
    is_of_type["properties"]["type"]["pattern"] = fmt::format("^{}$", in_any_case(type.name));
    cases.push_back({{"if", std::move(is_of_type)}, {"then", defined_as(name)}});
    any_type += (any_type.empty() ? "" : "|") + in_any_case(type.name);
  }
  const schema named{{"enum", names_of_all(unit_types())}};
  const schema spelled{{"type", "string"}, {"pattern", fmt::format("^({})$", any_type)}};
  defined["own_unit"] = schema_of_entry(section::own_unit, {own_type_name, {}});

  schema entry{{"type", "object"}};
  entry["properties"]["type"] = either_of({named, spelled});
  entry["if"]["required"].push_back("type");
  entry["then"]["allOf"] = std::move(cases);
  entry["else"]["if"]["required"].push_back("model");
  entry["else"]["then"] = defined_as("own_unit");
  entry["else"]["else"]["required"].push_back("type");
  defined["unit"] = std::move(entry);
}

void define_values(schema& defined) {
  defined["amount"] = held_within({.least = 0}, defined_as("number"));
  defined["share"] = held_within({0, 1}, defined_as("number"));
  defined["series"] = series_of("number");
  defined["limit_series"] = series_of("limit");
  for (const auto* form : {"number", "limit", "time"})
    defined[fmt::format("drawn_{}", form)] = value_or_range(form, form);
  defined["drawn_series"] = value_or_range("series", "number");
  defined["drawn_limit_series"] = value_or_range("limit_series", "limit");
}

void define_files(schema& defined) {
  using enum section;
  defined["weather_file"] = mapping_of({weather_file, any_table});
  defined["list_file"] = mapping_of({list_file, any_table});
  defined["schedules_file"] = mapping_of({schedules_file, any_table});
  defined["series_file"] = mapping_of({series_file, any_table, any_series});
  defined["metering"] = mapping_of({metering, any_table, any_series});
}

void define_negotiation(schema& defined) {
  defined["negotiation"] = mapping_of({section::negotiation});
  defined["negotiation"]["type"] = schema::array({"object", "null"});
  defined["protocol"]["enum"] = protocol_names;
  defined["order"]["enum"] = order_names;
  defined["decoder"]["enum"] = decoder_names();
  const schema named_overlay{{"enum", overlay_names}};
  defined["overlay"] = either_of({named_overlay, mapping_of({section::overlay})});
  defined["stages"]["type"] = schema::array({"array", "string"});
  defined["stages"]["items"]["enum"] = stage_names;
  defined["drop_out"] = mapping_of({section::drop_out});
}

} // namespace

std::string schema_of_scenarios() {
  auto defined = schema::parse(value_forms);
  define_values(defined);
  define_files(defined);
  define_negotiation(defined);
  define_units(defined);
  defined["connection"] = schema_of_entry(section::connection, {.keys = keys_of_connections()});
  for (const auto& [name, part] : {std::pair{"horizon", section::horizon},
                                   {"market", section::market},
                                   {"product", section::product},
                                   {"peak_charge", section::peak_charge},
                                   {"stay", section::stay},
                                   {"listed_series", section::listed_series},
                                   {"column", section::column}})
    defined[name] = mapping_of({part});

  schema whole{
      {"$schema", "https://json-schema.org/draft/2020-12/schema"},
      {"title", "Cohort scenario"},
      {"description", "Power is in kW. Generation is positive, and consumption negative."}};
  whole.update(mapping_of({section::scenario}));
  whole["$defs"] = std::move(defined);
  return whole.dump(2) + '\n';
}

} // namespace cohort::core
