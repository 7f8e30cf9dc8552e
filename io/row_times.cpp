#include "io/row_times.hpp"

#include "io/heading.hpp"
#include "io/text.hpp"
#include "io/time_columns.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>

namespace cohort::core {
namespace {

cctz::time_zone fixed_zone(int utc_offset_seconds) {
  return cctz::fixed_time_zone(cctz::seconds(utc_offset_seconds));
}

cctz::time_zone named_zone(const std::string& name, const table& in) {
  cctz::time_zone zone;
  if (!cctz::load_time_zone(name, &zone))
    throw input_error(in.place_of_header(), "the times are those of " + name +
                                                ", which this system's time-zone data lacks");
  return zone;
}

/// Open-Meteo states one offset for the whole file, in a small table above the header.
std::optional<cctz::time_zone> zone_in_title(const table& in) {
  if (!is_open_meteo(in))
    return std::nullopt;
  const auto environment = table::parse(in.title(), in.file(), "utc_offset_seconds");
  const auto seconds = environment.number(0, environment.column("utc_offset_seconds"));
  if (std::abs(seconds) >= seconds_a_day)
    throw input_error(environment.place_of(0), "utc_offset_seconds is a day or more");
  return fixed_zone(static_cast<int>(seconds));
}

/// The zone of a column of times, where its header, the title or the publisher's habit tells it.
std::optional<cctz::time_zone> stated_zone(const table& in, std::size_t time_column) {
  const auto header = folded(in.header(time_column) + ' ' + in.unit(time_column));
  for (const auto& word : words_of(header)) {
    if (is_one_of(word, {"cet", "cest", "mesz"}))
      return named_zone("Europe/Berlin", in);
    if (is_one_of(word, {"eet", "eest"}))
      return named_zone("Europe/Helsinki", in);
    if (is_one_of(word, {"wet", "west", "bst"}))
      return named_zone("Europe/Lisbon", in);
  }
  for (const auto& word : words_of(header))
    if (is_one_of(word, {"utc", "gmt", "mez"})) {
      const auto from_word = std::string_view(header).substr(header.find(word));
      const auto offset = parse_utc_offset(from_word.substr(0, from_word.find_first_of(")]")));
      return fixed_zone(offset.value_or(*parse_utc_offset(word)));
    }
  if (header == "mess_datum") // DWD's stations.
    return cctz::utc_time_zone();
  if (header == "hh" && in.find_column("rf")) // DWD's test reference years.
    return fixed_zone(seconds_an_hour);
  const auto last_header = folded(in.header(in.columns() - 1));
  if (last_header.ends_with("auflösungen") || last_header.ends_with(" resolutions")) // SMARD.
    return named_zone("Europe/Berlin", in);
  return zone_in_title(in);
}

bool has_a_value(const table& in, std::size_t row, const std::vector<std::size_t>& value_columns) {
  return std::ranges::any_of(value_columns, [&](auto column) { return in.is_number(row, column); });
}

/// A clock time that comes twice is the earlier one, until the rows have passed that.
std::vector<timed_row> place_in_zone(const table& in, const std::vector<stamped_row>& stamped,
                                     const cctz::time_zone& zone) {
  const auto values = value_columns(in);
  std::vector<timed_row> rows;
  for (const auto& [row, stamp, stated_seconds] : stamped) {
    const auto found = stamp.utc_offset_seconds
                           ? cctz::utc_time_zone().lookup(stamp.civil() - *stamp.utc_offset_seconds)
                           : zone.lookup(stamp.civil());
    if (found.kind == cctz::time_zone::civil_lookup::SKIPPED) {
      if (!has_a_value(in, row, values)) // ENTSO-E keeps an empty row for the hour.
        continue;
      throw input_error(
          in.place_of(row),
          fmt::format("this time does not exist in {}, where the clocks jump over it; "
                      "if the times ignore summer time, add (UTC) or (UTC+1) to their header",
                      zone.name()));
    }
    const auto earlier = found.pre.time_since_epoch().count();
    const bool has_passed = !rows.empty() && rows.back().start >= earlier;
    const auto seconds = stamp.clock_seconds
                             ? stated_seconds
                             : (cctz::convert(*stamp.day + 1, zone) - found.pre).count();
    rows.push_back({row, has_passed ? found.post.time_since_epoch().count() : earlier, seconds});
  }
  return rows;
}

/// ISAAC's first line gives a start and a step in place of a column.
std::optional<timeline> read_json_timeline(const table& from, const horizon& over) {
  const auto meta = nlohmann::json::parse(from.title(), nullptr, false);
  if (!meta.contains("start_time") || !meta.contains("interval_minutes"))
    return std::nullopt;
  const auto& start = meta["start_time"];
  const auto& step = meta["interval_minutes"];
  const auto stamp =
      parse_timestamp(start.is_string() ? start.get<std::string>() : "", date_order::day_first);
  if (!stamp || !stamp->day || !step.is_number() || step < 1 || step > 24 * 60)
    throw input_error(from.place_of_header(),
                      "start_time must be a time like 2027-01-15T00:00:00+01:00, "
                      "and interval_minutes a number from 1 to 1440");
  const auto zone =
      stamp->utc_offset_seconds ? fixed_zone(*stamp->utc_offset_seconds) : over.zone();
  timed_row next{0, cctz::convert(stamp->civil(), zone).time_since_epoch().count(),
                 std::llround(step.get<double>() * 60)};
  timeline times;
  for (; next.row < from.rows(); ++next.row, next.start = next.end())
    times.rows.push_back(next);
  return times;
}

} // namespace

bool is_open_meteo(const table& in) {
  return has_part(header_key(in.title()), "utc offset seconds");
}

std::optional<timeline> read_timeline(const table& from, const horizon& over) {
  if (auto times = read_json_timeline(from, over))
    return times;
  if (const auto hour = hour_of_typical_year(from))
    return read_typical_year(from, stated_zone(from, *hour).value_or(standard_time(over)));

  auto stamped = read_stamps(from);
  auto& rows = stamped.rows;
  if (rows.empty())
    return std::nullopt;
  const bool dated = rows.front().stamp.day.has_value();
  const auto civil = [](const stamped_row& each) { return each.stamp.civil(); };
  if (!dated && std::ranges::adjacent_find(rows, std::greater_equal(), civil) != rows.end())
    return std::nullopt; // Clock times of several days, or of a long one, say nothing certain.
  if (civil(rows.front()) > civil(rows.back()))
    std::ranges::reverse(rows);

  const auto zone = stated_zone(from, stamped.column).value_or(over.zone());
  timeline times{place_in_zone(from, rows, dated ? zone : cctz::utc_time_zone()),
                 dated ? recurrence::none : recurrence::daily, zone};
  if (times.rows.empty())
    throw input_error(from.place_of(0), "no row has a value");
  put_in_order(times.rows, stamped.mark_ends, std::int64_t{60} * over.step_minutes());
  return times;
}

} // namespace cohort::core
