#include "config/source_keys.hpp"

#include "io/stated_zone.hpp"
#include "io/timestamp.hpp"

namespace cohort::core {
namespace {

cctz::time_zone zone_in_field(const field& given) {
  const auto name = given.text();
  if (const auto offset = name.starts_with("UTC") ? parse_utc_offset(name) : std::nullopt)
    return fixed_zone(*offset);
  return given.through([&] { return zone_by_name(name, given.where()); });
}

} // namespace

series_keys read_series_keys(const field& given, words others) {
  others.insert(others.end(), {"zone", "stamp", "unit", "cumulative", "sheet"});
  given.allow_keys(others);
  series_keys keys;
  if (const auto zone = given.find("zone"))
    keys.times.zone = zone_in_field(*zone);
  if (const auto stamp = given.find("stamp"))
    keys.times.stamp = stamp->choice({"start", "end"}) == 0 ? stamp_kind::start : stamp_kind::end;
  if (const auto unit = given.find("unit")) {
    keys.unit = parse_measure(unit->text());
    if (!keys.unit || !keys.unit->understood)
      unit->reject("be a unit such as W, kWh, MWh/d or ct/kWh");
  }
  if (const auto cumulative = given.find("cumulative"))
    keys.cumulative = cumulative->flag();
  if (const auto sheet = given.find("sheet"))
    keys.sheet = sheet->text();
  return keys;
}

} // namespace cohort::core
