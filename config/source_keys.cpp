#include "config/source_keys.hpp"

#include "io/infer/stated_zone.hpp"
#include "io/time/timestamp.hpp"

namespace cohort::core {
namespace {

cctz::time_zone zone_in_field(const field& given) {
  const auto name = given.text();
  if (const auto offset = name.starts_with("UTC") ? parse_utc_offset(name) : std::nullopt)
    return fixed_zone(*offset);
  return given.through([&] { return zone_by_name(name, given.where()); });
}

} // namespace

words with_table_keys(words others) {
  others.insert(others.end(), {"sheet", "table", "encoding", "where"});
  return others;
}

series_keys read_series_keys(const field& given, words others) {
  others = with_table_keys(std::move(others));
  others.insert(others.end(), {"zone", "stamp", "hold", "unit", "cumulative", "fill_values"});
  given.allow_keys(others);
  series_keys keys;
  if (const auto zone = given.find("zone"))
    keys.times.zone = zone_in_field(*zone);
  if (const auto stamp = given.find("stamp"))
    keys.times.stamp = stamp->choice({"start", "end"}) == 0 ? stamp_kind::start : stamp_kind::end;
  if (const auto hold = given.find("hold"))
    keys.times.hold = hold->flag();
  if (const auto fill_values = given.find("fill_values"))
    keys.has_fill_values = fill_values->flag();
  if (const auto unit = given.find("unit")) {
    keys.unit = parse_measure(unit->text());
    if (!keys.unit || !keys.unit->understood)
      unit->reject("be a unit such as W, kWh, MWh/d or ct/kWh");
  }
  if (const auto cumulative = given.find("cumulative"))
    keys.cumulative = cumulative->flag();
  for (const auto& [key, text] : {std::pair{"sheet", &keys.cells.sheet},
                                  {"table", &keys.cells.table},
                                  {"encoding", &keys.cells.encoding}})
    if (const auto value = given.find(key))
      *text = value->text();
  if (const auto where = given.find("where")) {
    if (!where->is_mapping())
      where->reject("give a value for each header, as in {register: import}");
    for (const auto* header : where->node().keys)
      keys.cells.where[header->text] = where->at(header->text).text();
  }
  return keys;
}

metering_keys read_metering_keys(const field& given) {
  metering_keys keys{read_series_keys(given, {"column", "scale"})};
  if (const auto column = given.find("column"))
    keys.column = column->text();
  if (const auto scale = given.find("scale")) {
    keys.scale = scale->number();
    if (keys.scale == 0)
      scale->reject("be another number than 0, such as -1 where consumption is positive");
  }
  return keys;
}

} // namespace cohort::core
