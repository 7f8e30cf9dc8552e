#include "io/series/weather.hpp"

#include "io/formats/formats.hpp"
#include "io/infer/row_times.hpp"
#include "io/infer/time_columns.hpp"
#include "io/infer/weather_columns.hpp"
#include "io/lists.hpp"
#include "io/series/timeline.hpp"
#include "io/table/column_values.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

namespace cohort::core {
namespace {

/// A weather file of any format, as a table.
struct weather_table {
  table rows;
  std::optional<timeline> times;
};

/// The same for one horizon.
struct timed_weather {
  const table& rows;
  const timeline& times;
  bool has_times = true; ///< Else its rows are a list, with one for each interval.
  std::optional<series_extent> extent;
};

/// Leaves only the line ends of a part, so that the lines below keep their numbers.
void blank_out(std::string& text, std::size_t from, std::size_t to) {
  for (auto i = from; i < std::min(to, text.size()); ++i)
    if (text[i] != '\n' && text[i] != '\r')
      text[i] = ' ';
}

/// A number in one of the lines that head an EPW file, such as LOCATION.
double epw_field(std::string_view text, std::string_view line_name, std::size_t field,
                 const std::filesystem::path& file) {
  const auto start = std::min(text.size(), text.find(line_name));
  const auto line =
      from_delimited_text(text.substr(start, text.find_first_of("\r\n", start) - start), file);
  const auto value =
      line.rows() == 1 ? parse_number(line.at(0, field), decimal_mark::point) : std::nullopt;
  if (!value)
    throw input_error({file}, "an EPW file needs a line {} with a number in field {}", line_name,
                      field + 1);
  return *value;
}

weather_table parse_epw(std::string text, const std::filesystem::path& file,
                        const time_overrides& given) {
  const auto offset_hours = epw_field(text, "LOCATION", 8, file);
  const auto rows_an_hour = epw_field(text, "DATA PERIODS", 2, file);
  if (std::abs(offset_hours) > 14)
    throw input_error({file, 1}, "the time zone is {} hours from UTC", offset_hours);
  if (rows_an_hour < 1 || rows_an_hour > 60 || 60 % static_cast<int>(rows_an_hour) != 0)
    throw input_error({file}, "DATA PERIODS has {} records an hour", rows_an_hour);

  // The format fixes its 35 columns, so they get a header in place of the last line above them.
  std::string header = "year,month,day,hour,minute,source,temperature,8,9,10,11,12,13,radiation";
  for (int column = 15; column <= 35; ++column)
    header += fmt::format(",{}", column);
  const auto last_line = text.find("DATA PERIODS");
  text.replace(last_line, text.find_first_of("\r\n", last_line) - last_line, header);
  blank_out(text, 0, last_line);

  auto rows = table::parse(std::move(text), file, "temperature", {.encoding = "UTF-8"});
  const auto zone = given.zone.value_or(fixed_zone(std::lround(offset_hours * seconds_an_hour)));
  auto times = read_typical_year(rows, zone, static_cast<int>(rows_an_hour));
  return {std::move(rows), std::move(times)};
}

/// A test reference year explains itself in prose; then come the header and a line of stars.
table parse_test_reference_year(std::string text, std::size_t stars,
                                const std::filesystem::path& file) {
  const auto header_end = text.find_last_not_of(" \r\n", stars);
  const auto prose_end = text.find_last_of("\r\n", header_end);
  blank_out(text, 0, prose_end == std::string::npos ? 0 : prose_end);
  blank_out(text, stars, text.find_first_of("\r\n", stars + 1));
  return table::parse(std::move(text), file, "MM", {.encoding = "UTF-8"});
}

weather_table with_times(table rows, const horizon& over, const time_overrides& given) {
  auto times = read_timeline(rows, over, given);
  if (!times)
    times = whole_year(rows.rows(), given.zone.value_or(standard_time(over)));
  return {std::move(rows), std::move(times)};
}

timeline times_of_list(const table& rows, const std::optional<series_extent>& extent,
                       const horizon& over) {
  const bool goes_on = extent && list_reaches(rows.rows(), *extent, over);
  if (!goes_on && rows.rows() != over.intervals())
    throw input_error(rows.place_of(0),
                      "the weather has no times, and its {} rows are neither a year nor the "
                      "horizon's {} intervals",
                      rows.rows(), over.intervals());
  timeline times;
  for (const auto t : indices_below(over.intervals()))
    times.rows.push_back({goes_on ? position_in_list(rows.rows(), *extent, over, t) : t,
                          over.start(t).time_since_epoch().count(),
                          std::int64_t{60} * over.step_minutes()});
  return times;
}

weather_table parse_any_format(std::string bytes, const std::filesystem::path& file,
                               const horizon& over, const series_keys& keys) {
  auto cells = keys.cells;
  if (is_zip(bytes) || bytes.empty())
    return with_times(table::parse(std::move(bytes), file, {}, cells), over, keys.times);
  auto text = decode_text(std::move(bytes), file, std::exchange(cells.encoding, "UTF-8"));
  if (text.starts_with("LOCATION") && has_part(text, "DATA PERIODS"))
    return parse_epw(std::move(text), file, keys.times);
  if (const auto stars = std::min(text.find("\n***"), text.find("\r***"));
      stars != std::string::npos)
    return with_times(parse_test_reference_year(std::move(text), stars, file), over, keys.times);
  return with_times(table::parse(std::move(text), file, {}, cells), over, keys.times);
}

/// Formats mark a missing value with one that cannot be: -999 at DWD, 99.9 and 9999 in EPW.
double within(double least, double most, double value, std::string_view what, const table& in,
              std::size_t row, std::size_t column) {
  if (value < least || value > most)
    throw in.cell_error(row, column, "marks a missing value, or is no " + std::string(what));
  return value;
}

/// A column's mean in each interval, where `converted` takes a number, its measure and its row.
template <class Convert>
std::vector<double> read_column(const timed_weather& from, const horizon& over, std::size_t column,
                                const measure& in_header, std::vector<file_reading>& readings,
                                const Convert& converted) {
  const auto& rows = from.rows;
  const bool is_temperature = in_header.of.temperature != 0;
  std::vector<std::size_t> used;
  auto stated = in_header;
  auto means = resample(
      rows, from.times, over, indices_below(over.intervals()),
      [&](const timed_row& timed) {
        used.push_back(timed.row);
        const auto [number, in_cell] = rows.amount(timed.row, column);
        if (in_cell.empty())
          return converted(number, in_header, timed);
        stated = parse_measure(in_cell).value();
        const auto ratio = divided(stated, in_header);
        if (ratio.of != dimension{} || (!in_header.text.empty() && (ratio.times != ratio.over ||
                                                                    stated.zero != in_header.zero)))
          throw rows.cell_error(timed.row, column, "is not in the column's unit");
        return converted(number, stated, timed);
      },
      from.extent);
  auto& read =
      readings.emplace_back(file_reading{.kind = file_kind::weather,
                                         .taken_as = is_temperature ? "temperature" : "radiation",
                                         .unit = !stated.text.empty() ? stated.text
                                                 : is_temperature     ? "°C"
                                                                      : "W/m²",
                                         .is_unit_stated = !stated.text.empty()});
  read.set_rows(rows, column, std::move(used));
  if (from.has_times)
    read.set_times(from.times);
  return means;
}

std::vector<double> temperature_c(const timed_weather& from, const horizon& over,
                                  std::string_view named, std::vector<file_reading>& readings) {
  const auto& rows = from.rows;
  const auto column = named.empty() ? air_temperature_column(rows) : rows.column(named);
  return read_column(from, over, column, temperature_measure_of(rows, column), readings,
                     [&](double number, const measure& scale, const timed_row& timed) {
                       return within(-90, 70, (number - scale.zero) / scale.over, "air temperature",
                                     rows, timed.row, column);
                     });
}

std::vector<double> radiation_w_m2(const timed_weather& from, const horizon& over,
                                   std::vector<file_reading>& readings) {
  const auto& rows = from.rows;
  const auto was_measured = [&](std::size_t column) {
    return any_index(rows.rows(), [&](auto row) {
      return !rows.is_missing(row, column) && !rows.text(row, column).starts_with("9999");
    });
  };
  const auto columns = radiation_columns(rows);
  if (std::ranges::none_of(columns, was_measured))
    return {};
  std::vector<double> sum(over.intervals());
  for (const auto column : columns) {
    const auto part = read_column(
        from, over, column, radiation_measure_of(rows, column), readings,
        [&](double number, const measure& unit, const timed_row& timed) {
          const conversion to_w_m2{1e3 * unit.times, unit.over, unit.of.time == 0};
          const auto w_m2 = to_w_m2(number, static_cast<double>(timed.seconds) / seconds_an_hour);
          // At night a sensor reads a little below zero.
          return std::max(0.0, within(-20, 2'000, w_m2, "radiation", rows, timed.row, column));
        });
    std::ranges::transform(sum, part, sum.begin(), std::plus{});
  }
  return sum;
}

constexpr double full_turn = 2 * std::numbers::pi;
constexpr double degree = full_turn / 360;
constexpr double latitude = 51 * degree;

/// The day that is used where the horizon has none: cool enough to heat, with some sun.
constexpr cctz::civil_day heating_day(2027, 3, 1);

/// 1 on the day of the year given, and -1 half a year later.
double season(cctz::civil_day day, int peak_day) {
  return std::cos(full_turn * (cctz::get_yearday(day) - peak_day) / 365);
}

/// What sets one day apart from the season's mean.
struct day_weather {
  double mean_c;
  double clearness; ///< The share of a clear sky's radiation that arrives.
};

day_weather draw_day(cctz::civil_day day, const random_stream& random) {
  auto draws = random.fork(static_cast<std::uint64_t>(day - cctz::civil_day()));
  const auto summer = season(day, 200);
  return {9.5 + 8.5 * summer + draws.uniform(-2, 2),
          0.55 + 0.1 * summer + draws.uniform(-0.2, 0.2)};
}

/// Haurwitz's model, from the sun's height.
double clear_sky_w_m2(cctz::civil_day day, double solar_hour) {
  const auto declination = 23.44 * degree * season(day, 172);
  const auto height =
      std::sin(latitude) * std::sin(declination) +
      std::cos(latitude) * std::cos(declination) * std::cos(full_turn * (solar_hour - 12) / 24);
  return height > 0 ? 1098 * height * std::exp(-0.057 / height) : 0;
}

} // namespace

partial_weather salvage_weather(parsed_files& files, const std::filesystem::path& file,
                                const horizon& over, const series_keys& keys,
                                std::string_view temperature_column) {
  partial_weather read{{over.step_hours(), over.clock_hours(), {}, {}}};
  bool is_open = false;
  try {
    const auto parsed =
        files.of(file, keys.cells, "weather " + timeline_key(keys.times, over), [&] {
          auto bytes = bytes_of(file, keys.cells);
          is_open = true;
          return std::make_shared<const weather_table>(
              parse_any_format(std::move(bytes), file, horizon_of(keys.extent, over), keys));
        });
    is_open = true;
    const auto& [rows, times] = *parsed;
    const auto listed = times ? timeline{} : times_of_list(rows, keys.extent, over);
    const timed_weather weather{rows, times ? *times : listed, times.has_value(),
                                times ? keys.extent : std::nullopt};
    read.known.radiation_w_m2 = radiation_w_m2(weather, over, read.readings);
    read.known.temperature_c = temperature_c(weather, over, temperature_column, read.readings);
  } catch (const input_error& refusal) {
    if (!is_open)
      throw;
    read.fault = refusal;
  }
  return read;
}

environment typical_weather(const horizon& over, random_stream random) {
  environment result{over.step_hours(), over.clock_hours(), {}, {}};
  const auto zone = standard_time(over);
  for (std::size_t i = 0; i < over.intervals(); ++i) {
    const auto time = cctz::convert(over.start(i), zone);
    const auto hour = time.hour() + time.minute() / 60.0 + over.step_hours() / 2;
    const auto day = cctz::civil_day(time) + (over.dated() ? 0 : heating_day - cctz::civil_day());
    const auto today = draw_day(day, random);
    // From noon to noon the mean glides into the next day's, so that midnight has no jump.
    const auto neighbour = draw_day(day + (hour < 12 ? -1 : 1), random);
    const auto mean_c = std::lerp(today.mean_c, neighbour.mean_c, std::abs(hour - 12) / 24);
    const auto swing_c = 3 + 1.5 * season(day, 172);
    result.temperature_c.push_back(mean_c + swing_c * std::cos(full_turn * (hour - 15) / 24));
    result.radiation_w_m2.push_back(today.clearness * clear_sky_w_m2(day, hour));
  }
  return result;
}

} // namespace cohort::core
