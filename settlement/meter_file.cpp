#include "settlement/meter_file.hpp"

#include "io/formats/cell_pieces.hpp"
#include "io/formats/csv.hpp"
#include "io/formats/formats.hpp"
#include "io/infer/header_words.hpp"
#include "io/infer/heading.hpp"
#include "io/infer/stated_zone.hpp"
#include "io/infer/summary_rows.hpp"
#include "io/infer/time_columns.hpp"
#include "io/lists.hpp"
#include "io/plan/schedule_rows.hpp"
#include "io/series/series.hpp"
#include "io/table/column_values.hpp"
#include "io/table/name_index.hpp"
#include "io/table/table_pieces.hpp"
#include "io/text.hpp"
#include "io/time/timestamp.hpp"

#include <cmath>
#include <map>

namespace cohort::core {
namespace {

/// A row or a column that is headed by a name.
struct meter {
  std::string_view name;
  std::size_t position = 0;
  place at;
};

/// Metering is power, or each row's energy. A header that says it is a state is refused whatever
/// its unit, and so is any other word where nothing states a unit.
void require_power(std::string_view header, bool has_unit, const place& at) {
  if (has_word(header, {"soc", "soe", "soh", "state", "level", "stored", "capacity", "remaining",
                        "ladezustand", "ladestand", "füllstand", "speicherstand"}))
    throw input_error(at,
                      "{} is a state, but metering is each unit's power in kW, or "
                      "its energy in each row; give that in its place",
                      in_quotes(header));
  const auto is_word = [](const header_word& word) {
    return word.lower.size() > 1 && !is_digit(word.lower[0]);
  };
  if (!has_unit && std::ranges::any_of(split_header(header), is_word) &&
      !has_word(header, {"power", "leistung", "wirkleistung", "value", "wert", "messwert",
                         "delivered", "metered", "measured", "actual", "reading"}))
    throw input_error(at,
                      "{} is not known to be power. If it is, put its unit into "
                      "the header, or give the scenario `metering: {{unit: kW}}`; "
                      "for each row's energy that is kWh",
                      in_quotes(header));
}

/// The header if it calls its numbers consumption, unless a `scale` has settled their sign.
std::string_view if_consumption(std::string_view header, const metering_keys& keys) {
  const bool says_so =
      has_word(header, {"consumption", "consumed", "charge", "charged", "charging", "import",
                        "imported", "load", "demand", "drawn", "usage", "verbrauch", "bezug",
                        "netzbezug", "last", "ladung", "ladeleistung"}) &&
      !has_word(header, {"generation", "discharge", "export", "erzeugung", "einspeisung"});
  return says_so && !keys.scale ? header : "";
}

void refuse_column_key(const metering_keys& keys, const place& at) {
  if (!keys.column.empty())
    throw input_error(at, "'column' of 'metering' needs a file with a row for each reading, as in "
                          "time,unit,kw");
}

std::vector<meter> meters_in_rows(const table& rows) {
  std::vector<meter> meters;
  for (std::size_t row = 0; row < rows.rows(); ++row)
    meters.push_back({name_in_cell(rows.text(row, 0)), row, rows.place_of(row)});
  return meters;
}

/// A header is a unit's name, and may go on as in "house-1 [kWh]".
std::string_view name_in_header(std::string_view header, name_index& units) {
  const auto name = name_in_cell(header);
  const auto bare = trimmed(name.substr(0, name.find_last_of("[(")));
  return !units.find(name) && units.find(bare) ? bare : name;
}

std::vector<meter> meters_in_columns(const table& columns, name_index& units) {
  std::vector<meter> meters;
  const auto values = value_columns(columns);
  for (std::size_t c = 0; c < columns.columns(); ++c) {
    const auto name = name_in_header(columns.header(c), units);
    const bool is_index =
        c == 0 && counts_up(columns.rows(), [&](auto row) { return columns.text(row, 0); });
    if (units.find(name) || (!name.empty() && !is_index && holds_powers(columns, c) &&
                             std::ranges::binary_search(values, c)))
      meters.push_back({name, c, columns.place_of_header()});
  }
  return meters;
}

/// The units' meters, and the names that are no unit's. `is_listed` has a flag for each unit.
meter_file list_meters(std::span<const meter> meters, name_index& units,
                       std::vector<bool>& is_listed) {
  meter_file listed;
  for (const auto& [name, position, where] : meters)
    if (const auto u = units.find(name); !u) {
      listed.unknown.emplace_back(name);
    } else if (is_listed[*u]) {
      throw input_error(where, "unit '{}' is metered twice", name);
    } else {
      is_listed[*u] = true;
      listed.positions.emplace(*u, position);
    }
  return listed;
}

/// Makes the errors of its readers name the unit.
void name_units_in_errors(meter_file& metered, const problem& task) {
  const auto naming = [&task](auto read) {
    return [&task, read](std::size_t u, auto... more) {
      return naming_unit(task.units[u].name, [&] { return read(u, more...); });
    };
  };
  metered.read = naming(metered.read);
  metered.read_past = naming(metered.read_past);
}

/// Beside bare clock times, a column of dates or the title's zone tells which they are.
void require_same_day(const table& rows, const horizon& day, std::size_t first) {
  if (!day.dated())
    return;
  if (const auto zone = stated_zone(rows, "", day);
      zone && cctz::convert(day.start(0), *zone) != day.local_start(0))
    throw input_error({rows.file()},
                      "the times are said to be in {}, but with a row for each unit "
                      "the columns are the plan's intervals",
                      name_of_zone(*zone));
  for (const auto column :
       {rows.find_column("date"), rows.find_column("datum"), rows.find_column("day")})
    for (std::size_t row = 0; column && row < rows.rows(); ++row) {
      const auto stated = parse_in_both_orders(rows.text(row, *column));
      const auto fits = [&](const timestamp& stamp) {
        return !stamp.day || stamp.day == cctz::civil_day(day.local_start(0)) ||
               stamp.day == cctz::civil_day(day.local_start(first));
      };
      if (!stated.empty() && std::ranges::none_of(stated, fits))
        throw input_error(rows.place_of(row), "the row is for {}, but the plan starts at {}",
                          in_quotes(rows.text(row, *column)), day.label(std::size_t{0}));
    }
}

/// A table with a row for each unit, and a column for each interval.
class unit_rows {
public:
  unit_rows(table rows, const horizon& day, const series_keys& keys, double scale,
            std::optional<std::size_t> past)
      : rows_(std::move(rows)), name_columns_(rows_.find_column("product") == 1 ? 2 : 1),
        schedules_(rows_, name_columns_, day, past), measures_(rows_, name_columns_),
        step_hours_(day.step_hours()), scale_(scale) {
    // A later stretch has been found by its labels.
    if (const auto cause = schedules_.has(0) ? schedules_.wrong_label() : std::nullopt)
      throw input_error(rows_.place_of_header(), *cause);
    for (std::size_t t = 0; t < day.intervals(); ++t)
      if (schedules_.has(t))
        values_.try_emplace(t, rows_, measures_, schedules_.column_of(t),
                            column_values::request{quantity::power_kw,
                                                   rows_.header(schedules_.column_of(t)), keys.unit,
                                                   scale, keys.has_fill_values});
    // Among several columns, labels such as "slot 1" stand for intervals.
    for (const auto& [t, column] : values_)
      if (const auto& label = rows_.header(schedules_.column_of(t)); !spells_time(label))
        require_power(label, keys.unit || values_.size() > 1 || !measures_in_header(label).empty(),
                      rows_.place_of_header());
    require_same_day(rows_, day, values_.empty() ? 0 : values_.begin()->first);
  }

  const table& rows() const { return rows_; }

  double power_kw(std::size_t row, std::size_t t) {
    auto& column = values_.at(t);
    const auto [number, convert] = column.at(row);
    column.refuse_repeated_scale(convert, step_hours_);
    return convert(number, step_hours_) * scale_;
  }

  schedule past_kw(std::size_t row, std::size_t until, std::size_t silent_from) {
    const auto is_there = [&](std::size_t t) {
      return schedules_.has(t) &&
             (t < silent_from ? !rows_.text(row, schedules_.column_of(t)).empty()
                              : !rows_.is_missing(row, schedules_.column_of(t)));
    };
    schedule known_kw(until, NAN);
    while (until > 0 && !is_there(until - 1))
      --until;
    bool has_begun = false;
    for (std::size_t t = 0; t < until; ++t) {
      has_begun = has_begun || is_there(t);
      if (has_begun)
        known_kw[t] = power_kw(row, t);
    }
    return known_kw;
  }

private:
  table rows_;
  std::size_t name_columns_;
  schedule_rows schedules_;
  table_measures measures_;
  double step_hours_;
  double scale_;
  std::map<std::size_t, column_values> values_; ///< By interval.
};

meter_file open_rows(table rows, const problem& task, const horizon& day,
                     const metering_keys& given, std::optional<std::size_t> past, name_index& units,
                     std::vector<bool>& is_listed) {
  const auto& keys = given.series;
  refuse_column_key(given, rows.place_of_header());
  if (keys.times.zone || keys.times.stamp == stamp_kind::end || keys.cumulative.value_or(false))
    throw input_error(rows.place_of_header(),
                      "with a row for each unit the columns are the plan's intervals, so 'zone', "
                      "'stamp' and 'cumulative' of 'metering' need a column for each unit");
  const auto file =
      std::make_shared<unit_rows>(std::move(rows), day, keys, given.scale.value_or(1), past);
  auto metered = list_meters(meters_in_rows(file->rows()), units, is_listed);
  metered.read = [file, row_of = metered.positions](std::size_t u,
                                                    std::span<const std::size_t> intervals) {
    return vector_of(intervals,
                     [&, row = row_of.at(u)](std::size_t t) { return file->power_kw(row, t); });
  };
  metered.read_past = [file, row_of = metered.positions](std::size_t u, std::size_t until,
                                                         std::size_t silent_from) {
    return file->past_kw(row_of.at(u), until, silent_from);
  };
  name_units_in_errors(metered, task);
  return metered;
}

/// `series_of` gives a unit's reader, and what to ask it for.
void read_as_series(meter_file& metered, const auto& series_of) {
  metered.read = [series_of](std::size_t u, std::span<const std::size_t> intervals) {
    const auto [reader, source] = series_of(u);
    return reader->read(source, quantity::power_kw, intervals);
  };
  metered.read_past = [series_of](std::size_t u, std::size_t until, std::size_t silent_from) {
    const auto [reader, source] = series_of(u);
    return reader->read_past(source, quantity::power_kw, until, silent_from);
  };
}

/// A clock time without a date does so only in a horizon of up to a day.
bool tells_intervals(const table& in, const horizon& day) {
  const auto times = find_time_columns(in);
  const bool has_dates =
      times.day || (times.date && stamp_in_either_order(sample_time(in, *times.date)).day);
  return has_dates || ((times.date || times.clock || times.hour) &&
                       static_cast<double>(day.intervals()) * day.step_hours() <= 24);
}

meter_file open_columns(table columns, const problem& task, const horizon& day,
                        const metering_keys& keys, name_index& units) {
  refuse_column_key(keys, columns.place_of_header());
  const auto meters = meters_in_columns(columns, units);
  if (!meters.empty() && !units.find(meters.back().name) && spells_time(meters.back().name))
    throw input_error(columns.place_of_header(),
                      "the columns are times, so the first must hold the units' names, under "
                      "the header 'unit' or 'name'");
  std::vector<bool> is_listed(task.units.size());
  auto metered = list_meters(meters, units, is_listed);
  std::vector<std::size_t> name_lengths(columns.columns());
  for (const auto& [name, column, where] : meters) {
    const std::string_view header = columns.header(column);
    name_lengths[column] = static_cast<std::size_t>(name.data() - header.data()) + name.size();
    const auto label = trimmed(header.substr(name_lengths[column]));
    require_power(label, keys.series.unit || !measures_in_header(label).empty(), where);
    if (const auto u = units.find(name))
      metered.consumption_headers[*u] = if_consumption(label, keys);
  }
  metered.has_times = tells_intervals(columns, day);
  const auto file = columns.file();
  const auto reader = std::make_shared<series_reader>(day);
  reader->add(std::move(columns));
  read_as_series(metered, [=, column_of = metered.positions](std::size_t u) {
    return std::pair{reader, series_source{file,
                                           {},
                                           keys.scale.value_or(1),
                                           column_of.at(u),
                                           keys.series,
                                           name_lengths[column_of.at(u)]}};
  });
  return metered;
}

/// The number of columns with a reading, or none if the rows cannot be readings of the units that
/// they name in this column.
std::optional<std::size_t> count_reading_columns(const table& in, std::size_t name_column,
                                                 name_index& units) {
  const auto times = find_time_columns(in);
  if (in.rows() == 0 || (!times.date && !times.clock && !times.hour))
    return std::nullopt;
  const auto first = name_in_cell(in.text(0, name_column));
  if (const auto measure = parse_measure(first);
      measure && measure->understood && !units.find(first))
    return std::nullopt;
  std::size_t numbers = 0;
  for (const auto c : value_columns(in)) {
    if (c == name_column || !holds_powers(in, c))
      continue;
    if (units.find(name_in_header(in.header(c), units)) || spells_time(in.header(c)) ||
        spells_number(in.header(c)))
      return std::nullopt;
    ++numbers;
  }
  return numbers;
}

/// Whether each row is one reading of the unit that it names in this column.
bool holds_readings(const table& in, std::size_t name_column, name_index& units) {
  const auto numbers = count_reading_columns(in, name_column, units);
  const auto repeats = [&](auto row) {
    return row > 0 && in.text(row, name_column) == in.text(0, name_column);
  };
  return numbers && (name_column > 0 || numbers == 1 || any_index(in.rows(), repeats));
}

/// The columns that may hold the power or energy.
std::vector<std::size_t> columns_of_power(const table& readings, std::size_t name_column,
                                          const metering_keys& given) {
  const auto& keys = given.series;
  auto columns = value_columns(readings);
  std::erase_if(columns, [&](auto c) { return c == name_column || !holds_powers(readings, c); });
  if (!given.column.empty())
    columns = {readings.column(given.column)};
  const auto fits = [&](auto c) {
    return fit_of(readings, c, quantity::power_kw) == unit_fit::fits;
  };
  if (std::ranges::any_of(columns, fits))
    std::erase_if(columns, std::not_fn(fits));
  const table_measures around(readings);
  const auto is_beside_numbers = [&](auto c) { return c != name_column; };
  const bool has_unit = keys.unit || keys.cumulative.value_or(false) || !around.in_title.empty() ||
                        std::ranges::any_of(around.unit_columns, is_beside_numbers);
  for (const auto c : columns)
    require_power(readings.header(c),
                  has_unit || fit_of(readings, c, quantity::power_kw) != unit_fit::unknown,
                  readings.place_of_header());
  if (columns.size() > 1 && fits(columns.front()))
    throw input_error(readings.place_of_header(),
                      "there are {} columns of power or energy; name one in the "
                      "scenario, as in `metering: {{column: \"{}\"}}`. A unit that goes "
                      "both ways needs one column of its generation less its consumption",
                      columns.size(), readings.header(columns.front()));
  return columns;
}

meter_file open_readings(table readings, std::size_t name_column, const problem& task,
                         const horizon& day, const metering_keys& keys, name_index& units) {
  const auto columns = columns_of_power(readings, name_column, keys);
  const auto column = columns.size() == 1 ? std::optional{columns.front()} : std::nullopt;
  meter_file metered;
  std::vector<std::vector<std::size_t>> rows_of(task.units.size());
  std::set<std::string_view> unknown;
  for (std::size_t row = 0; row < readings.rows(); ++row) {
    const auto name = name_in_cell(readings.text(row, name_column));
    if (const auto u = units.find(name)) {
      rows_of[*u].push_back(row);
      metered.positions.try_emplace(*u, row);
    } else if (unknown.insert(name).second) {
      metered.unknown.emplace_back(name);
    }
  }
  if (const auto header = column ? if_consumption(readings.header(*column), keys) : "";
      !header.empty())
    for (const auto& [u, row] : metered.positions)
      metered.consumption_headers[u] = header;
  metered.has_times = tells_intervals(readings, day);
  const auto all = std::make_shared<const table>(std::move(readings));
  read_as_series(metered, [all, rows_of, name_column, column, day, keys](std::size_t u) {
    const auto reader = std::make_shared<series_reader>(day);
    reader->add(all->part(rows_of[u], name_column));
    return std::pair{reader,
                     series_source{all->file(), {}, keys.scale.value_or(1), column, keys.series}};
  });
  name_units_in_errors(metered, task);
  return metered;
}

constexpr std::array name_headers{"unit", "name"};

/// The header of the names, if a file is long and its start shows a row for each unit.
const char* header_of_long_rows(const std::filesystem::path& file, const table_keys& chosen,
                                name_index& units) {
  if (!comes_in_pieces(file, chosen, usual_piece_bytes))
    return nullptr;
  const auto start = cell_pieces(file, chosen.encoding, name_headers[0], usual_piece_bytes).next();
  for (const auto* header : name_headers) {
    if (const auto top = find_heading(start, header); !top || top->first_data_row == start.rows())
      continue;
    const table rows(start, header);
    const auto column = rows.find_column(header);
    if (column && count_reading_columns(rows, *column, units))
      return nullptr;
    if (column == 0)
      return header;
  }
  return nullptr;
}

cell_grid cells_of_metering(const std::filesystem::path& file, const table_keys& chosen) {
  try {
    return parse_cells(bytes_of(file, chosen), file, chosen);
  } catch (const input_error& error) {
    if (!has_part(error.cause, "than the limit of"))
      throw;
    throw input_error(error.where, "{}; a CSV file with a row for each unit may have any length",
                      error.cause);
  }
}

meter_file open_whole(cell_grid all, const problem& task, const horizon& day,
                      const metering_keys& keys, const table_keys& chosen,
                      std::optional<std::size_t> past, name_index& units) {
  for (const auto* header : name_headers) {
    if (!find_heading(all, header))
      continue;
    table rows(all, header, chosen);
    const auto column = rows.find_column(header);
    if (column && holds_readings(rows, *column, units))
      return open_readings(std::move(rows), *column, task, day, keys, units);
    if (std::vector<bool> is_listed(task.units.size()); column == 0)
      return open_rows(std::move(rows), task, day, keys, past, units, is_listed);
  }
  return open_columns(table(std::move(all), {}, chosen), task, day, keys, units);
}

} // namespace

meter_parts open_meter_file(const std::filesystem::path& file, const problem& task,
                            const horizon& day, metering_keys keys,
                            std::optional<std::size_t> past) {
  auto chosen = std::exchange(keys.series.cells, {});
  auto& unit_names = chosen.unit_names.emplace();
  for (const auto& own : task.units)
    if (may_label_summary(own.name))
      unit_names.insert(folded(own.name));
  name_index units(task.units);
  const auto* header = header_of_long_rows(file, chosen, units);
  if (header == nullptr)
    return [whole = std::optional(open_whole(cells_of_metering(file, chosen), task, day, keys,
                                             chosen, past, units))]() mutable {
      return std::exchange(whole, std::nullopt);
    };
  return [&task, &day, keys, past, units = std::move(units),
          pieces = std::make_shared<table_pieces>(file, header, chosen),
          is_listed = std::vector<bool>(task.units.size())]() mutable -> std::optional<meter_file> {
    auto rows = pieces->next();
    if (!rows)
      return std::nullopt;
    return open_rows(*std::move(rows), task, day, keys, past, units, is_listed);
  };
}

} // namespace cohort::core
