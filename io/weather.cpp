#include "io/weather.hpp"

#include "io/formats/table_text.hpp"
#include "io/row_times.hpp"
#include "io/text.hpp"
#include "io/time_columns.hpp"
#include "io/timestamp.hpp"
#include "io/weather_columns.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

namespace cohort::core {
namespace {

/// A weather file of any format, as a table.
struct weather_table {
  table rows;
  timeline times;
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

/// The minute field tells where each of an hour's records ends. Some files count from 0, or leave
/// it the same throughout.
timeline epw_timeline(const table& rows, const cctz::time_zone& zone, int rows_an_hour) {
  const auto field = [&](std::size_t row, std::size_t column, int least, int most) {
    const double number = rows.number(row, column);
    if (number < least || number > most)
      throw input_error(rows.place_of(row),
                        fmt::format("{}: {} must lie between {} and {}", rows.describe(column),
                                    number, least, most));
    return static_cast<int>(number);
  };
  std::set<int> stated;
  for (std::size_t row = 0; row < rows.rows() && rows_an_hour > 1; ++row)
    stated.insert(field(row, 4, 0, 60));
  if (stated.size() < 2)
    return read_typical_year(rows, zone, rows_an_hour);

  const int seconds = seconds_an_hour / rows_an_hour;
  timeline year{{}, recurrence::yearly, zone};
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    const int in_day = (field(row, 3, 1, 24) - 1) * seconds_an_hour + 60 * field(row, 4, 0, 60) -
                       (stated.contains(0) ? 0 : seconds);
    year.rows.push_back(
        {row, start_in_year(field(row, 1, 1, 12), field(row, 2, 1, 31)) + in_day, seconds});
  }
  std::ranges::stable_sort(year.rows, {}, &timed_row::start);
  return year;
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
  auto times = epw_timeline(rows, zone, static_cast<int>(rows_an_hour));
  return {std::move(rows), std::move(times)};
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

weather_table with_times(table rows, const horizon& over) {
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
  return {std::move(rows), std::move(*times)};
}

weather_table parse_any_format(std::string bytes, const std::filesystem::path& file,
                               const horizon& over) {
  if (is_zip(bytes))
    return with_times(table::parse(std::move(bytes), file), over);
  auto text = decode_text(std::move(bytes), file);
  if (text.starts_with("LOCATION") && has_part(text, "DATA PERIODS"))
    return parse_epw(std::move(text), file);
  if (const auto stars = std::min(text.find("\n***"), text.find("\r***"));
      stars != std::string::npos)
    return with_times(parse_test_reference_year(std::move(text), stars, file), over);
  return with_times(table::parse(std::move(text), file), over);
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
  const auto column = air_temperature_column(rows);
  const auto scale = temperature_scale_of(rows, column);
  return resample(rows, from.times, over, all_intervals(over), [&](const timed_row& timed) {
    const auto celsius = scale.factor * rows.number(timed.row, column) + scale.offset_c;
    return within(-90, 70, celsius, "air temperature", rows, timed.row, column);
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
  const auto columns = radiation_columns(rows);
  if (std::ranges::none_of(columns, was_measured))
    return {};
  std::vector<conversion> conversions(columns.size());
  std::ranges::transform(columns, conversions.begin(),
                         [&](std::size_t column) { return radiation_conversion_of(rows, column); });
  return resample(rows, from.times, over, all_intervals(over), [&](const timed_row& timed) {
    const double hours = static_cast<double>(timed.seconds) / seconds_an_hour;
    double sum = 0;
    for (std::size_t k = 0; k < columns.size(); ++k) // At night a sensor reads a little below zero.
      sum += std::max(0.0,
                      within(-20, 2'000, conversions[k](rows.number(timed.row, columns[k]), hours),
                             "radiation", rows, timed.row, columns[k]));
    return sum;
  });
}

} // namespace

partial_weather salvage_weather(std::string bytes, const std::filesystem::path& file,
                                const horizon& over) {
  partial_weather read{{over.step_hours(), over.clock_hours(), {}, {}}};
  try {
    const auto weather = parse_any_format(std::move(bytes), file, over);
    read.known.radiation_w_m2 = radiation_w_m2(weather, over);
    read.known.temperature_c = temperature_c(weather, over);
  } catch (const input_error& refusal) {
    read.fault = refusal;
  }
  return read;
}

environment read_weather(const std::filesystem::path& file, const horizon& over) {
  return parse_weather(read_bytes(file), file, over);
}

environment parse_weather(std::string bytes, const std::filesystem::path& file,
                          const horizon& over) {
  auto read = salvage_weather(std::move(bytes), file, over);
  if (read.fault)
    throw input_error(*read.fault);
  return std::move(read.known);
}

} // namespace cohort::core
