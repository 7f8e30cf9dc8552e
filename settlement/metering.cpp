#include "settlement/metering.hpp"

#include "io/column_values.hpp"
#include "io/csv.hpp"
#include "io/formats/table_text.hpp"
#include "io/heading.hpp"
#include "io/name_index.hpp"
#include "io/schedule_rows.hpp"
#include "io/schedules_csv.hpp"
#include "io/series.hpp"
#include "io/stated_zone.hpp"
#include "io/text.hpp"
#include "io/time_columns.hpp"
#include "io/timestamp.hpp"

#include <fmt/core.h>

#include <deque>

namespace cohort::core {
namespace {

/// A row or a column that is headed by a name.
struct meter {
  std::string_view name;
  std::size_t position = 0;
  place at;
};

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

/// For each unit the position of its meter, if it has one. Every member has.
std::vector<std::optional<std::size_t>> assign(std::span<const meter> meters, name_index& units,
                                               const problem& task, const plan& result,
                                               const place& at) {
  std::vector<std::optional<std::size_t>> positions(task.units.size());
  std::vector<std::string_view> unknown;
  for (const auto& [name, position, where] : meters)
    if (const auto u = units.find(name); !u)
      unknown.push_back(name);
    else if (std::exchange(positions[*u], position))
      throw input_error(where, fmt::format("unit '{}' is metered twice", name));
  std::vector<std::string_view> missing;
  for (std::size_t u = 0; u < positions.size(); ++u)
    if (result.placements[u].product && !positions[u])
      missing.emplace_back(task.units[u].name);

  const auto named = [](const auto& names) {
    return listing(names.size(), [&](std::size_t i) { return names[i]; });
  };
  std::string cause;
  if (!unknown.empty())
    cause = "the scenario has no unit " + named(unknown) + (missing.empty() ? "" : "; ");
  if (!missing.empty())
    cause += "there is no metering of " + named(missing);
  if (!cause.empty())
    throw input_error(at, cause);
  return positions;
}

/// A table of schedules starts with the column `unit` or `name`. Any other is taken for time
/// series.
std::optional<table> as_rows(const std::string& bytes, const std::filesystem::path& file) {
  const cell_grid all(decode_text(bytes, file), file);
  for (const auto* first : {"unit", "name"})
    if (const auto top = find_heading(all, first);
        top && header_key(all.at(*top->header_row, 0)) == first)
      return table::parse(bytes, file, first);
  return std::nullopt;
}

/// What the members deliver of each product. `metering_of` gives a unit's power within a window.
per_product added_up(const problem& task, const plan& result, auto metering_of) {
  auto delivered_kw = zeros(task);
  for (std::size_t j = 0; j < task.products.size(); ++j)
    for (const auto u : result.deliveries[j].members)
      task.products[j].over.withdraw(delivered_kw[j], metering_of(u, task.products[j].over));
  return delivered_kw;
}

/// Beside bare clock times, a column of dates or the title's zone tells which they are.
void require_same_day(const table& rows, const horizon& day) {
  if (!day.dated())
    return;
  if (const auto zone = stated_zone(rows, "", day);
      zone && cctz::convert(day.start(0), *zone) != day.local_start(0))
    throw input_error({rows.file()},
                      fmt::format("the times are said to be in {}, but with a row for each unit "
                                  "the columns are the plan's intervals",
                                  name_of_zone(*zone)));
  for (const auto column :
       {rows.find_column("date"), rows.find_column("datum"), rows.find_column("day")})
    for (std::size_t row = 0; column && row < rows.rows(); ++row) {
      const auto day_by = [&](date_order order) {
        return parse_timestamp(rows.text(row, *column), order).value_or(timestamp()).day;
      };
      const auto stated = {day_by(date_order::day_first), day_by(date_order::month_first)};
      if (std::ranges::count(stated, std::optional<cctz::civil_day>()) < 2 &&
          std::ranges::count(stated, std::optional(cctz::civil_day(day.local_start(0)))) == 0)
        throw input_error(rows.place_of(row),
                          fmt::format("the row is for {}, but the plan starts at {}",
                                      in_quotes(rows.text(row, *column)),
                                      day.label(std::size_t{0})));
    }
}

per_product read_rows(const table& rows, const problem& task, const horizon& day,
                      const plan& result, const series_keys& keys) {
  if (keys.times.zone || keys.times.stamp == stamp_kind::end || keys.cumulative.value_or(false))
    throw input_error(rows.place_of_header(),
                      "with a row for each unit the columns are the plan's intervals, so 'zone', "
                      "'stamp' and 'cumulative' of 'metering' need a column for each unit");
  const std::size_t name_columns = rows.find_column("product") == 1 ? 2 : 1;
  const schedule_rows schedules(rows, name_columns, day);
  if (const auto cause = schedules.wrong_label())
    throw input_error(rows.place_of_header(), *cause);
  require_same_day(rows, day);
  name_index units(task.units);
  const auto positions = assign(meters_in_rows(rows), units, task, result, {rows.file()});
  const table_measures measures(rows, name_columns);
  std::deque<column_values> intervals;
  for (std::size_t t = 0; t < task.intervals; ++t) {
    const auto column = schedules.column_of(t);
    intervals.emplace_back(
        rows, measures, column,
        column_values::request{quantity::power_kw, rows.header(column), keys.unit});
  }
  return added_up(task, result, [&](std::size_t u, const window& over) {
    schedule power_kw(task.intervals);
    try {
      for (const auto t : over.intervals) {
        const auto [number, convert] = intervals[t].at(*positions[u]);
        power_kw[t] = convert(number, day.step_hours());
      }
    } catch (const input_error& error) {
      throw input_error(error.where, fmt::format("unit '{}': {}", task.units[u].name, error.cause));
    }
    return power_kw;
  });
}

per_product read_columns(std::string bytes, const std::filesystem::path& file, const problem& task,
                         const horizon& day, const plan& result, const series_keys& keys) {
  const auto metered = table::parse(bytes, file);
  name_index units(task.units);
  const auto meters = meters_in_columns(metered, units);
  if (!meters.empty() && !units.find(meters.back().name) && spells_time(meters.back().name))
    throw input_error(metered.place_of_header(),
                      "the columns are times, so the first must hold the units' names, under "
                      "the header 'unit' or 'name'");
  const auto positions = assign(meters, units, task, result, {file});
  series_reader columns(day);
  columns.add(std::move(bytes), file);
  return added_up(task, result, [&](std::size_t u, const window& over) {
    const auto& header = metered.header(*positions[u]);
    const auto name = name_in_header(header, units);
    const auto name_length = static_cast<std::size_t>(name.data() - header.data()) + name.size();
    return over.spread(columns.read({file, {}, 1, positions[u], keys, name_length},
                                    quantity::power_kw, over.intervals),
                       task.intervals);
  });
}

} // namespace

per_product read_metering(const std::filesystem::path& file, const problem& task,
                          const horizon& day, const plan& result, const series_keys& keys) {
  auto bytes = with_clear_decimal_commas(read_bytes(file));
  if (is_zip(bytes) || !keys.sheet.empty())
    bytes = as_table_text(std::move(bytes), file, {keys.sheet}).text;
  if (const auto rows = as_rows(bytes, file))
    return read_rows(*rows, task, day, result, keys);
  auto of_text = keys;
  of_text.sheet.clear();
  return read_columns(std::move(bytes), file, task, day, result, of_text);
}

} // namespace cohort::core
