#include "io/schedule_file.hpp"

#include "io/heading.hpp"
#include "io/npy.hpp"
#include "io/quantity.hpp"
#include "io/schedule_times.hpp"
#include "io/table.hpp"
#include "io/text.hpp"
#include "io/timestamp.hpp"
#include "models/unit_type.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <cstring>

namespace cohort::core {
namespace {

/// Lays out `number_at(row, column)` schedule by schedule.
template <class Number, class NumberAt>
schedule_table gather(std::size_t rows, std::size_t columns, bool in_rows,
                      const NumberAt& number_at) {
  std::vector<Number> power_kw(rows * columns);
  for (std::size_t row = 0; row < rows; ++row)
    for (std::size_t column = 0; column < columns; ++column)
      power_kw[in_rows ? row * columns + column : column * rows + row] =
          static_cast<Number>(number_at(row, column));
  return {in_rows ? columns : rows, std::move(power_kw)};
}

schedule_table from_array(const npy_array& array, const place& at, std::size_t intervals,
                          table_layout layout) {
  const bool in_rows = layout != table_layout::columns;
  if (array.data.empty())
    throw input_error(at, "the array is empty");
  if (const auto length = in_rows ? array.columns : array.rows; length != intervals)
    throw input_error(
        at, fmt::format("a schedule has {} numbers, but the horizon has {} intervals{}", length,
                        intervals, array.rows == intervals ? " (layout: columns?)" : ""));
  const auto number_at = [&](std::size_t row, std::size_t column) {
    const auto number = array.at(row, column);
    if (!(std::abs(number) <= largest_number))
      throw input_error(
          at, fmt::format("the number at [{}, {}] is {}, but must be finite and within {:g}", row,
                          column, number, largest_number));
    return number;
  };
  const auto read = [&]<class Number>(Number) -> schedule_table {
    // Most files hold just what memory would, and then only need checking.
    if (array.kind == 'f' && array.big_endian == (std::endian::native == std::endian::big) &&
        array.fortran_order != in_rows) {
      std::vector<Number> power_kw(array.rows * array.columns);
      std::memcpy(power_kw.data(), array.data.data(), array.data.size());
      if (std::ranges::all_of(power_kw,
                              [](double power) { return std::abs(power) <= largest_number; }))
        return {intervals, std::move(power_kw)};
    }
    return gather<Number>(array.rows, array.columns, in_rows, number_at);
  };
  return array.kind == 'f' && array.bytes_a_number == sizeof(float) ? read(0.0F) : read(0.0);
}

/// Names, times or remarks; or an unnamed column with nothing in it.
bool holds_labels(const table& in, std::size_t column) {
  bool has_text = false;
  bool is_empty = in.header(column).empty();
  for (std::size_t row = 0; row < in.rows(); ++row) {
    if (in.is_number(row, column))
      return false;
    has_text = has_text || !in.is_missing(row, column);
    is_empty = is_empty && in.text(row, column).empty();
  }
  return has_text || is_empty;
}

bool is_named_as_index(const table& in, std::size_t column) {
  const auto& header = in.header(column);
  return in.has_header() &&
         (is_named_as_time(in, column) ||
          is_one_of(header_key(header.substr(0, header.find_first_of("[("))),
                    {"", "#", "unnamed: 0", "index", "id", "no", "no.", "nr", "nr.", "name", "unit",
                     "schedule", "fahrplan", "t", "time", "timestamp", "date"}));
}

/// Whether the last of these columns is called a total, and is the sum of the others.
bool ends_with_total(const table& in, std::size_t first, std::size_t end) {
  const auto words = words_of(in.header(end - 1));
  if (end - first < 3 || std::ranges::none_of(words, [](const auto& word) {
        return is_one_of(word, {"total", "sum", "summe", "gesamt"});
      }))
    return false;
  for (std::size_t row = 0; row < in.rows(); ++row) {
    double left_kw = in.number(row, end - 1);
    double size_kw = 1;
    for (auto column = first; column + 1 < end; ++column) {
      left_kw -= in.number(row, column);
      size_kw += std::abs(in.number(row, column));
    }
    if (std::abs(left_kw) > 0.02 * size_kw) // They may have been rounded.
      return false;
  }
  return true;
}

/// The columns with power in them, between the labels on either side.
struct column_range {
  std::size_t first = 0;
  std::size_t count = 0;
};

column_range power_columns(const table& in) {
  std::size_t first = 0;
  auto end = in.columns();
  while (first < end &&
         (holds_labels(in, first) || (first + 1 < end && is_named_as_index(in, first))))
    ++first;
  while (first < end &&
         (holds_labels(in, end - 1) || (first + 1 < end && is_named_as_index(in, end - 1))))
    --end;
  if (first == end)
    throw input_error(in.place_of(0), "there is no column of numbers");
  return {first, end - first - (ends_with_total(in, first, end) ? 1 : 0)};
}

/// Whether the first column counts the rows, though no header says so. Under a name of its own, a
/// short 0, 1, 2 is more likely a schedule.
bool starts_with_counter(const table& in, column_range power) {
  const std::size_t fewest_rows = in.has_header() ? 8 : 2;
  return power.first == 0 && power.count > 1 && in.rows() >= fewest_rows && in.header(0) != "0" &&
         counts_up(in.rows(), [&](auto row) { return in.text(row, 0); });
}

/// Times run along a schedule, and ISAAC's first line always heads columns.
table_layout layout_shown_by(const table& in, column_range power) {
  if (in.title().starts_with('{') || (power.first > 0 && spells_time(in.text(0, power.first - 1))))
    return table_layout::columns;
  return spells_time(in.header(power.first)) ? table_layout::rows : table_layout::whichever_fits;
}

/// Where a label such as 06:15 or t25 lies in time, if it tells.
std::optional<double> position_of(std::string_view label) {
  if (const auto stamp = parse_timestamp(label, date_order::day_first))
    return static_cast<double>(stamp->civil() - cctz::civil_second());
  return parse_number(label.substr(label.find_last_not_of("0123456789") + 1), decimal_mark::point);
}

template <class LabelAt>
bool runs_backwards(std::size_t intervals, const LabelAt& label_at) {
  for (std::size_t i = 1; i < intervals; ++i)
    if (const auto position = position_of(label_at(i));
        !position || position >= position_of(label_at(i - 1)))
      return false;
  return intervals > 1;
}

/// A plan gives back the user's own numbers, so a unit is checked and not converted.
void require_kilowatts(const table& in, std::size_t column) {
  const auto convert = conversion_of(in, column, quantity::power_kw);
  if (convert.is_energy || convert.times != convert.over)
    throw input_error(in.place_of_header(),
                      in.describe(column) + " is not in kW, as schedules must be");
}

/// Nothing unless times run along the schedules.
std::optional<schedule_table> from_timed_table(const table& in, column_range power,
                                               const horizon& over, table_layout layout) {
  const auto columns = layout != table_layout::columns
                           ? columns_by_time(in, power.first, power.count, over)
                           : std::nullopt;
  // Times beside rows of the horizon's length may tell when each schedule was made.
  const bool may_be_rows = layout == table_layout::rows ||
                           (layout != table_layout::columns && power.count == over.intervals() &&
                            in.rows() != over.intervals());
  const auto rows =
      columns || may_be_rows || power.count == in.columns() ? std::nullopt : rows_by_time(in, over);
  if (!rows && !columns)
    return std::nullopt;
  for (std::size_t column = 0; column < power.count; ++column)
    require_kilowatts(in, power.first + column);
  if (columns)
    return gather<double>(in.rows(), over.intervals(), true, [&](std::size_t row, std::size_t t) {
      return in.number(row, power.first + (*columns)[t]);
    });
  return gather<double>(over.intervals(), power.count, false,
                        [&](std::size_t t, std::size_t column) {
                          return in.number((*rows)[t], power.first + column);
                        });
}

schedule_table from_table(const table& in, const horizon& over, table_layout layout) {
  const auto intervals = over.intervals();
  auto power = power_columns(in);
  if (auto timed = from_timed_table(in, power, over, layout))
    return *std::move(timed);
  const bool has_counter = starts_with_counter(in, power);
  const auto shown = layout_shown_by(in, power);
  const bool fits_rows =
      layout != table_layout::columns &&
      (power.count == intervals || (has_counter && power.count == intervals + 1));
  const bool fits_columns = layout != table_layout::rows && in.rows() == intervals;
  const bool in_rows =
      fits_rows && (layout == table_layout::rows || shown != table_layout::columns);
  const bool in_columns =
      fits_columns && (layout == table_layout::columns || shown != table_layout::rows);
  if (in_rows && in_columns && in.rows() * power.count > 1)
    throw input_error(in.place_of(0),
                      fmt::format("both the rows and the columns fit the horizon's {} "
                                  "intervals; say which are the schedules with 'layout: "
                                  "rows' or 'layout: columns'",
                                  intervals));
  if (!in_rows && !in_columns)
    throw input_error(in.place_of(0),
                      fmt::format("the table has {} rows of {} numbers{}, but a schedule{} needs "
                                  "one for each of the horizon's {} intervals",
                                  in.rows(), power.count,
                                  in.has_header() ? " below its header" : "",
                                  layout == table_layout::rows      ? " in a row"
                                  : layout == table_layout::columns ? " in a column"
                                                                    : "",
                                  intervals));
  if (in_rows ? power.count > intervals : has_counter)
    power = {1, power.count - 1};
  for (std::size_t column = 0; column < power.count; ++column)
    require_kilowatts(in, power.first + column);
  const auto interval_label = [&](std::size_t i) -> std::string_view {
    if (in_rows)
      return in.header(power.first + i);
    return power.first > 0 ? in.text(i, power.first - 1) : "";
  };
  if (runs_backwards(intervals, interval_label))
    throw input_error(in.place_of(0), "the intervals run from last to first; sort them by time");
  return gather<double>(in.rows(), power.count, in_rows, [&](std::size_t row, std::size_t column) {
    return in.number(row, power.first + column);
  });
}

} // namespace

schedule_table read_schedules(const std::filesystem::path& file, const horizon& over,
                              table_layout layout) {
  return parse_schedules(read_bytes(file), file, over, layout);
}

schedule_table parse_schedules(std::string bytes, const std::filesystem::path& file,
                               const horizon& over, table_layout layout) {
  if (is_npy(bytes) || folded(file.extension().string()) == ".npy")
    return from_array(parse_npy(bytes, file), {file}, over.intervals(), layout);
  return from_table(table::parse(std::move(bytes), file), over, layout);
}

} // namespace cohort::core
