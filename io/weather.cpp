#include "io/weather.hpp"

#include "io/row_times.hpp"
#include "io/text.hpp"
#include "io/time_columns.hpp"
#include "io/timestamp.hpp"

#include <fmt/format.h>

#include <cmath>

namespace cohort::core {
namespace {

/// A weather file of any format, as a table.
struct weather_table {
  table rows;
  timeline times;
  std::size_t temperature = 0;
  std::vector<std::size_t> radiation; ///< Global, or direct and diffuse, or none.
  bool radiation_looks_back = false;  ///< A row has the mean of the time before it.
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
  const cell_grid line(text.substr(start, text.find_first_of("\r\n", start) - start), file);
  const auto value =
      line.rows() == 1 ? parse_number(line.at(0, field), decimal_mark::point) : std::nullopt;
  if (!value)
    throw input_error({file}, fmt::format("an EPW file needs a line {} with a number in field {}",
                                          line_name, field + 1));
  return *value;
}

weather_table parse_epw(std::string text, const std::filesystem::path& file) {
  const auto offset_hours = epw_field(text, "LOCATION", 8, file);
  const auto rows_an_hour = epw_field(text, "DATA PERIODS", 2, file);
  if (std::abs(offset_hours) > 14)
    throw input_error({file, 1}, fmt::format("the time zone is {} hours from UTC", offset_hours));
  if (rows_an_hour < 1 || rows_an_hour > 60 || 60 % static_cast<int>(rows_an_hour) != 0)
    throw input_error({file}, fmt::format("DATA PERIODS has {} records an hour", rows_an_hour));

  // The format fixes its 35 columns, so they get a header in place of the last line above them.
  std::string header = "year,month,day,hour,minute,source,temperature,8,9,10,11,12,13,radiation";
  for (int column = 15; column <= 35; ++column)
    header += fmt::format(",{}", column);
  const auto last_line = text.find("DATA PERIODS");
  text.replace(last_line, text.find_first_of("\r\n", last_line) - last_line, header);
  blank_out(text, 0, last_line);

  auto rows = table::parse(std::move(text), file, "temperature");
  const auto zone =
      cctz::fixed_time_zone(cctz::seconds(std::lround(offset_hours * seconds_an_hour)));
  auto times = read_typical_year(rows, zone, static_cast<int>(rows_an_hour));
  const auto temperature = rows.column("temperature");
  const auto radiation = rows.column("radiation");
  return {std::move(rows), std::move(times), temperature, {radiation}};
}

/// A test reference year explains itself in prose; then come the header and a line of stars.
table parse_test_reference_year(std::string text, std::size_t stars,
                                const std::filesystem::path& file) {
  const auto header_end = text.find_last_not_of(" \r\n", stars);
  const auto prose_end = text.find_last_of("\r\n", header_end);
  blank_out(text, 0, prose_end == std::string::npos ? 0 : prose_end);
  blank_out(text, stars, text.find_first_of("\r\n", stars + 1));
  return table::parse(std::move(text), file, "MM");
}

/// The first of these names that a header has, whatever its unit in brackets.
std::optional<std::size_t> find_named(const table& in,
                                      std::initializer_list<std::string_view> names) {
  for (const auto name : names)
    for (std::size_t column = 0; column < in.columns(); ++column) {
      const auto& header = in.header(column);
      if (words_of(header.substr(0, header.find_first_of("[("))) == words_of(name))
        return in.column(header);
    }
  return std::nullopt;
}

weather_table name_columns(table rows, const horizon& over) {
  auto times = read_timeline(rows, over);
  if (!times)
    times = whole_year(rows.rows(), standard_time(over));
  if (!times && rows.rows() == over.intervals()) {
    times.emplace();
    for (const auto row : all_intervals(over))
      times->rows.push_back({row, over.start(row).time_since_epoch().count(),
                             std::int64_t{60} * over.step_minutes()});
  }
  if (!times)
    throw input_error(
        rows.place_of(0),
        fmt::format("the weather has no times, and its {} rows are neither a year nor "
                    "the horizon's {} intervals",
                    rows.rows(), over.intervals()));
  const auto named =
      find_named(rows, {"temperature_2m", "TT_TU", "TT_10", "T2m", "temp_air", "air_temperature",
                        "Lufttemperatur", "temperature", "temperature_c", "Temperatur"});
  const auto is_try = rows.find_column("MM") && rows.find_column("t");
  const auto temperature =
      named ? *named : rows.column(is_try ? "t" : "temp", header_match::any_letters);

  std::vector<std::size_t> radiation;
  const auto direct = find_named(rows, {is_try ? "B" : "direct_radiation"});
  const auto diffuse = find_named(rows, {is_try ? "D" : "diffuse_radiation"});
  if (const auto global = find_named(rows, {"shortwave_radiation", "GHI", "global_radiation",
                                            "Globalstrahlung", "radiation", "radiation_w_m2"}))
    radiation = {*global};
  else if (direct && diffuse)
    radiation = {*direct, *diffuse};
  const bool looks_back = is_open_meteo(rows);
  return {std::move(rows), std::move(*times), temperature, radiation, looks_back};
}

weather_table parse_any_format(std::string text, const std::filesystem::path& file,
                               const horizon& over) {
  if (text.starts_with("LOCATION") && has_part(text, "DATA PERIODS"))
    return parse_epw(std::move(text), file);
  if (const auto stars = std::min(text.find("\n***"), text.find("\r***"));
      stars != std::string::npos)
    return name_columns(parse_test_reference_year(std::move(text), stars, file), over);
  return name_columns(table::parse(std::move(text), file), over);
}

/// Formats mark a missing value with one that cannot be: -999 at DWD, 99.9 and 9999 in EPW.
double within(double least, double most, double value, std::string_view what, const table& in,
              std::size_t row, std::size_t column) {
  if (value < least || value > most)
    throw input_error(in.place_of(row),
                      fmt::format("{}: {} marks a missing value, or is no {}", in.describe(column),
                                  in_quotes(in.text(row, column)), what));
  return value;
}

std::vector<double> temperature_c(const weather_table& from, const horizon& over) {
  const auto& rows = from.rows;
  const auto unit = folded(rows.header(from.temperature) + ' ' + rows.unit(from.temperature));
  const bool in_fahrenheit = has_part(unit, "°f") || has_part(unit, "(f)") || has_part(unit, "[f]");
  const bool in_kelvin = has_part(unit, "(k)") || has_part(unit, "[k]") || unit.ends_with(" k");
  return resample(rows, from.times, over, all_intervals(over), [&](const timed_row& timed) {
    const auto number = rows.number(timed.row, from.temperature);
    const auto celsius = in_fahrenheit ? (number - 32) / 1.8 : number - (in_kelvin ? 273.15 : 0);
    return within(-90, 70, celsius, "air temperature in °C", rows, timed.row, from.temperature);
  });
}

std::vector<double> radiation_w_m2(const weather_table& from, const horizon& over) {
  const auto& rows = from.rows;
  const auto was_measured = [&](std::size_t column) {
    for (std::size_t row = 0; row < rows.rows(); ++row)
      if (!rows.is_missing(row, column) && !rows.text(row, column).starts_with("9999"))
        return true;
    return false;
  };
  if (std::ranges::none_of(from.radiation, was_measured))
    return {};
  return resample(rows, from.times, over, all_intervals(over), [&](const timed_row& timed) {
    const auto row = std::min(timed.row + (from.radiation_looks_back ? 1 : 0), rows.rows() - 1);
    double sum = 0;
    for (const auto column : from.radiation) // At night a sensor reads a little below zero.
      sum += std::max(0.0, within(-20, 2'000, rows.number(row, column), "radiation in W/m²", rows,
                                  row, column));
    return sum;
  });
}

} // namespace

environment read_weather(const std::filesystem::path& file, const horizon& over) {
  return parse_weather(read_bytes(file), file, over);
}

environment parse_weather(std::string bytes, const std::filesystem::path& file,
                          const horizon& over) {
  const auto weather = parse_any_format(decode_text(std::move(bytes), file), file, over);
  return {over.step_hours(), over.clock_hours(), temperature_c(weather, over),
          radiation_w_m2(weather, over)};
}

} // namespace cohort::core
