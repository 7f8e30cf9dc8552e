#include "io/series.hpp"

#include "io/heading.hpp"
#include "io/row_times.hpp"
#include "io/text.hpp"
#include "io/time_columns.hpp"
#include "io/timestamp.hpp"
#include "models/unit_type.hpp"

#include <fmt/format.h>

#include <cmath>

namespace cohort::core {
namespace {

/// DHWcalc writes nothing but whole litres an hour, right-aligned, one a line.
bool looks_like_dhwcalc(std::string_view bytes) {
  const auto first_line = bytes.substr(0, bytes.find_first_of("\r\n"));
  return first_line.size() >= 5 && first_line.starts_with(' ') &&
         bytes.find_first_not_of(" 0123456789\r\n") == std::string_view::npos;
}

/// By its first value, so an empty column holds none.
bool holds_numbers(const table& in, std::size_t column) {
  for (std::size_t row = 0; row < in.rows(); ++row)
    if (!in.is_missing(row, column))
      return in.is_number(row, column);
  return false;
}

std::size_t only_column_of_numbers(const table& in, quantity wanted) {
  auto columns = value_columns(in);
  if (columns.size() > 1)
    std::erase_if(columns, [&](auto column) {
      return !holds_numbers(in, column) ||
             (column == 0 && counts_up(in.rows(), [&](auto row) { return in.text(row, 0); }));
    });
  if (columns.size() == 1)
    return columns[0];
  if (columns.empty())
    throw input_error(in.place_of(0), "there is no column of numbers");

  const auto count = columns.size();
  const auto fit = [&](std::size_t column) { return fit_of(in, column, wanted); };
  std::erase_if(columns, [&](auto column) { return fit(column) == unit_fit::other; });
  if (columns.empty())
    throw input_error(
        in.place_of_header(),
        fmt::format("there are {} columns of numbers, but none has a unit that fits", count));
  const auto best = std::ranges::min(columns, {}, fit);
  if (columns.size() == 1 && fit(best) == unit_fit::fits)
    return best;
  throw input_error(
      in.place_of_header(),
      fmt::format("there are {} columns of numbers; name one with 'column', such as {}", count,
                  in.describe(best)));
}

double measured_number(const table& in, std::size_t row, std::size_t column) {
  const auto number = in.number(row, column);
  if (number == -999 || number == -9'999 || number == -99'999)
    throw input_error(in.place_of(row),
                      fmt::format("{}: {} marks a missing value", in.describe(column), number));
  return number;
}

} // namespace

struct series_reader::parsed_file {
  bool is_dhwcalc;
  table rows;
  std::optional<timeline> times;

  parsed_file(std::string bytes, const std::filesystem::path& file, const horizon& over)
      : is_dhwcalc(looks_like_dhwcalc(bytes)), rows(table::parse(std::move(bytes), file)),
        times(read_timeline(rows, over)) {
    // People draw water by the clock; other profiles of a year ignore summer time.
    if (!times && rows.rows() != over.intervals())
      times = whole_year(rows.rows(), is_dhwcalc ? over.zone() : standard_time(over));
  }
};

void series_reader::add(std::string bytes, const std::filesystem::path& file) {
  files_[file] = std::make_shared<const parsed_file>(std::move(bytes), file, horizon_);
}

std::vector<double> series_reader::read(const series_source& source, quantity wanted,
                                        std::span<const std::size_t> intervals) {
  if (!files_.contains(source.file))
    add(read_bytes(source.file), source.file);
  const auto& file = *files_.at(source.file);
  const auto& from = file.rows;
  const auto column = source.position         ? *source.position
                      : source.column.empty() ? only_column_of_numbers(from, wanted)
                                              : from.column(source.column);
  const auto convert = file.is_dhwcalc && wanted == quantity::heat_kw
                           ? conversion{.times = kw_per_litre_an_hour}
                           : conversion_of(from, column, wanted);
  if (convert.foreign_currency && source.scale == 1)
    throw input_error(from.place_of_header(),
                      from.describe(column) +
                          " is not in euros; give the exchange rate as 'scale'");

  const auto value = [&](std::size_t row, double hours) {
    const auto result = convert(measured_number(from, row, column), hours) * source.scale;
    if (!(std::abs(result) <= largest_number))
      throw input_error(from.place_of(row),
                        fmt::format("{}: converted and scaled, {} is beyond the limit of {:g}",
                                    from.describe(column), in_quotes(from.text(row, column)),
                                    largest_number));
    return result;
  };
  if (file.times)
    return resample(from, *file.times, horizon_, intervals, [&](const timed_row& timed) {
      return value(timed.row, static_cast<double>(timed.seconds) / seconds_an_hour);
    });

  const bool fits_window = from.rows() == intervals.size();
  if (!fits_window && from.rows() != horizon_.intervals())
    throw input_error(
        from.place_of(from.rows() - 1),
        fmt::format("there are {} rows without dates, but {}the horizon has {} intervals",
                    from.rows(),
                    intervals.size() == horizon_.intervals()
                        ? ""
                        : fmt::format("the window has {} and ", intervals.size()),
                    horizon_.intervals()));
  std::vector<double> values(intervals.size());
  for (std::size_t i = 0; i < intervals.size(); ++i)
    values[i] = value(fits_window ? i : intervals[i], horizon_.step_hours());
  return values;
}

std::vector<double> series_reader::read(const series_source& source, quantity wanted) {
  return read(source, wanted, all_intervals(horizon_));
}

} // namespace cohort::core
