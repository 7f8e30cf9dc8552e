#include "io/series/schedule_file.hpp"

#include "io/formats/npy.hpp"
#include "io/infer/heading.hpp"
#include "io/infer/schedule_times.hpp"
#include "io/infer/summary_rows.hpp"
#include "io/table/column_values.hpp"
#include "io/table/table.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"
#include "models/unit_type.hpp"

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

/// Says how many schedules there are and how they lie, beside what `read` says of the rows.
schedule_file described(schedule_table schedules, bool in_rows, file_reading read) {
  read.kind = file_kind::schedules;
  read.taken_as = counted(schedules.rows(), "schedule") + (in_rows ? " in rows" : " in columns");
  read.unit = "kW";
  return {std::move(schedules), std::move(read)};
}

schedule_table from_array(const npy_array& array, const place& at, std::size_t intervals,
                          table_layout layout) {
  const bool in_rows = layout != table_layout::columns;
  if (array.data.empty())
    throw input_error(at, "the array is empty");
  if (const auto length = in_rows ? array.columns : array.rows; length != intervals)
    throw input_error(at, "a schedule has {} numbers, but the horizon has {} intervals{}", length,
                      intervals, array.rows == intervals ? " (layout: columns?)" : "");
  const auto number_at = [&](std::size_t row, std::size_t column) {
    const auto number = array.at(row, column);
    if (!(std::abs(number) <= largest_number))
      throw input_error(at, "the number at [{}, {}] is {}, but must be finite and within {:g}", row,
                        column, number, largest_number);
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
    if (in.is_number(row, column) || split_amount(in.text(row, column)))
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
                    {"",         "#",         "unnamed: 0", "index",     "id",   "no",
                     "no.",      "nr",        "nr.",        "name",      "unit", "schedule",
                     "fahrplan", "t",         "time",       "timestamp", "date", "he",
                     "weekday",  "wochentag", "price",      "preis"}));
}

/// A plan gives back the user's own numbers, so a unit is checked and not converted.
void require_kilowatts(const table& in, std::vector<measure> stated, const place& at,
                       std::size_t column) {
  const auto settled = settle_measure(std::move(stated), quantity::power_kw);
  if (!settled.stated || !settled.stated->understood)
    return;
  if (!settled.objection.empty())
    throw input_error(at, in.describe(column) + ' ' + settled.objection);
  if (settled.convert.is_energy || settled.convert.times != settled.convert.over)
    throw input_error(at, in.describe(column) + " is not in kW, as schedules must be");
}

double power_at(const table& in, std::size_t row, std::size_t column) {
  const auto [number, in_cell] = in.amount(row, column);
  if (!in_cell.empty())
    require_kilowatts(in, {parse_measure(in_cell).value()}, in.place_of(row), column);
  return number;
}

/// Whether the last of these columns is called a total or a mean, and is that of the others.
bool ends_with_summary(const table& in, std::size_t first, std::size_t end) {
  const bool is_mean = is_mean_label(in.header(end - 1));
  if (end - first < 3 || (!is_mean && !speaks_of_total(in.header(end - 1))))
    return false;
  for (std::size_t row = 0; row < in.rows(); ++row) {
    double left_kw =
        in.amount(row, end - 1).first * (is_mean ? static_cast<double>(end - first - 1) : 1);
    double size_kw = 1;
    for (auto column = first; column + 1 < end; ++column) {
      const double power_kw = in.amount(row, column).first;
      left_kw -= power_kw;
      size_kw += std::abs(power_kw);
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
  while (ends_with_summary(in, first, end))
    --end;
  return {first, end - first};
}

/// Whether the first column counts the rows, though no header says so. Under a name of its own, a
/// short 0, 1, 2 is more likely a schedule.
bool starts_with_counter(const table& in, column_range power) {
  const std::size_t fewest_rows = in.has_header() ? 8 : 2;
  return power.first == 0 && power.count > 1 && in.rows() >= fewest_rows && in.header(0) != "0" &&
         counts_up(in.rows(), [&](auto row) { return in.text(row, 0); });
}

/// Times run along a schedule.
table_layout layout_shown_by(const table& in, column_range power) {
  if (power.first > 0 && spells_time(in.text(0, power.first - 1)))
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

/// By each column's header, or else by a column of units or the title.
void require_kilowatts(const table& in, column_range power) {
  const table_measures around(in);
  for (auto column = power.first; column < power.first + power.count; ++column) {
    auto stated = measures_of(in, column, in.header(column));
    if (stated.empty())
      std::ranges::copy_if(around.in_title, std::back_inserter(stated),
                           [](const measure& each) { return each.of.energy == 1; });
    require_kilowatts(in, std::move(stated), in.place_of_header(), column);
  }
  for (const auto column : around.unit_columns)
    for (std::size_t row = 0; row < in.rows(); ++row)
      if (const auto stated = parse_measure(in.text(row, column)))
        require_kilowatts(in, {*stated}, in.place_of(row), power.first);
}

/// Among many schedules of large units -999 kW does occur, so it is a mark only where it stands
/// out.
void refuse_fill_values(const table& in, column_range power, const schedule_table& read) {
  double largest_kw = 0;
  double fill = 0;
  for (const double power_kw : std::get<std::vector<double>>(read.power_kw))
    if (is_fill_value(power_kw))
      fill = power_kw;
    else
      largest_kw = std::max(largest_kw, std::abs(power_kw));
  if (std::abs(fill) <= 4 * largest_kw)
    return;
  for (std::size_t row = 0; row < in.rows(); ++row)
    for (auto column = power.first; column < power.first + power.count; ++column)
      if (in.is_number(row, column) && in.number(row, column) == fill)
        throw in.cell_error(row, column, "marks a missing value");
}

/// All the rows, from the first column of power on.
file_reading reading_of(const table& in, column_range power) {
  file_reading read;
  read.set_all_rows(in, power.first);
  read.is_unit_stated = fit_of(in, power.first, quantity::power_kw) == unit_fit::fits;
  return read;
}

/// Nothing unless times run along the schedules.
std::optional<schedule_file> from_timed_table(const table& in, column_range power,
                                              const horizon& over, table_layout layout,
                                              const time_overrides& given) {
  const auto columns = layout != table_layout::columns
                           ? columns_by_time(in, power.first, power.count, over, given)
                           : std::nullopt;
  // Times beside rows of the horizon's length may tell when each schedule was made.
  const bool may_be_rows = layout == table_layout::rows ||
                           (layout != table_layout::columns && power.count == over.intervals() &&
                            in.rows() != over.intervals());
  const auto rows = columns || may_be_rows || power.count == in.columns()
                        ? std::nullopt
                        : rows_by_time(in, over, given);
  if (!rows && !columns)
    return std::nullopt;
  require_kilowatts(in, power);
  const auto& timed = columns ? *columns : *rows;
  auto read = reading_of(in, power);
  if (timed.times)
    read.set_times(*timed.times);
  if (columns) {
    const auto number_at = [&](std::size_t row, std::size_t t) {
      return power_at(in, row, power.first + timed.positions[t]);
    };
    return described(gather<double>(in.rows(), over.intervals(), true, number_at), true, read);
  }
  read.set_rows(in, power.first, timed.positions);
  const auto number_at = [&](std::size_t t, std::size_t column) {
    return power_at(in, timed.positions[t], power.first + column);
  };
  return described(gather<double>(over.intervals(), power.count, false, number_at), false, read);
}

schedule_file from_table(const table& in, column_range power, const horizon& over,
                         table_layout layout, const time_overrides& given) {
  const auto intervals = over.intervals();
  if (auto timed = from_timed_table(in, power, over, layout, given))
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
                      "both the rows and the columns fit the horizon's {} intervals; say which are "
                      "the schedules with 'layout: rows' or 'layout: columns'",
                      intervals);
  if (!in_rows && !in_columns)
    throw input_error(in.place_of(0),
                      "the table has {} rows of {} numbers{}, but a schedule{} needs one for each "
                      "of the horizon's {} intervals",
                      in.rows(), power.count, in.has_header() ? " below its header" : "",
                      layout == table_layout::rows      ? " in a row"
                      : layout == table_layout::columns ? " in a column"
                                                        : "",
                      intervals);
  if (in_rows ? power.count > intervals : has_counter)
    power = {1, power.count - 1};
  require_kilowatts(in, power);
  const auto interval_label = [&](std::size_t i) -> std::string_view {
    if (in_rows)
      return in.header(power.first + i);
    return power.first > 0 ? in.text(i, power.first - 1) : "";
  };
  if (runs_backwards(intervals, interval_label))
    throw input_error(in.place_of(0), "the intervals run from last to first; sort them by time");
  const auto number_at = [&](std::size_t row, std::size_t column) {
    return power_at(in, row, power.first + column);
  };
  return described(gather<double>(in.rows(), power.count, in_rows, number_at), in_rows,
                   reading_of(in, power));
}

} // namespace

schedule_file parse_schedules(std::string bytes, const std::filesystem::path& file,
                              const horizon& over, table_layout layout, const series_keys& keys) {
  if (!keys.cells.sheet.empty() ||
      (!is_npy(bytes) && folded(file.extension().string()) != ".npy")) {
    const auto rows = table::parse(std::move(bytes), file, {}, keys.cells);
    const auto power = power_columns(rows);
    auto read = from_table(rows, power, over, layout, keys.times);
    refuse_fill_values(rows, power, read.schedules);
    return read;
  }
  const auto array = parse_npy(bytes, file);
  return described(from_array(array, {file}, over.intervals(), layout),
                   layout != table_layout::columns, {.file = file.string(), .rows = array.rows});
}

} // namespace cohort::core
