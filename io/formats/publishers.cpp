// The habits of publishers that a plain table would hide.

#include "io/formats/formats.hpp"
#include "io/infer/heading.hpp"
#include "io/infer/time_columns.hpp"
#include "io/text.hpp"

namespace cohort::core {
namespace {

struct cell_position {
  std::size_t row = 0;
  std::size_t column = 0;
};

/// Publishers make themselves known in the first rows and columns.
std::optional<cell_position> find_near_top(const cell_grid& all, const auto& test) {
  constexpr std::size_t near = 50;
  for (std::size_t row = 0; row < std::min(all.rows(), near); ++row)
    for (std::size_t column = 0; column < std::min(all.width(row), near); ++column)
      if (test(all.at(row, column)))
        return cell_position{row, column};
  return std::nullopt;
}

std::optional<cell_position> find_header(const cell_grid& all, std::string_view key) {
  return find_near_top(all, [&](auto cell) { return header_key(cell) == key; });
}

/// 20200601:0010
std::optional<timestamp> pvgis_time(std::string_view cell) {
  return cell.size() == 13 && cell[8] == ':' ? parse_numeric_timestamp(cell) : std::nullopt;
}

/// The units stand in a legend below the rows, and are always these.
std::string pvgis_unit(std::string_view header) {
  const auto name = folded(header);
  const bool is_radiation = name.starts_with('g') || name.starts_with("ir");
  return name == "p" ? " [W]" : name == "t2m" ? " [°C]" : is_radiation ? " [W/m2]" : "";
}

/// Its times are UTC, and a value at an instant stands for the hour around it. A typical year has
/// months of different years, and its title says how long after each full hour the sun was seen.
void apply_pvgis(cell_grid& all) {
  const auto first = find_near_top(all, pvgis_time);
  if (!first || first->row == 0)
    return;
  const auto time_column = first->column;
  const auto label = [&](std::size_t row) { return folded(all.at(row, time_column)); };
  auto header = first->row - 1; // A row of units may stand between.
  header -= header > 0 && !label(header).starts_with("time") ? 1 : 0;
  if (!label(header).starts_with("time"))
    return;
  const bool is_typical = label(header) == "time(utc)";
  std::optional<double> offset_hours;
  if (const auto at = find_near_top(all, [](auto cell) { return has_part(cell, "Time Offset"); }))
    offset_hours = parse_number(
        trimmed(all.at(at->row, 0).substr(all.at(at->row, 0).find(':') + 1)), decimal_mark::point);
  cell_grid out({all.facts.file, all.facts.has_lines, 0, all.facts.delimiter});
  out.begin_row(all.line(header));
  for (const auto* name :
       is_typical ? std::vector{"month", "day", "hour (UTC)"} : std::vector{"time"})
    out.add_text(name);
  for (std::size_t column = 0; column < all.width(header); ++column)
    if (const auto name = all.at(header, column); column != time_column)
      out.add_text(std::string(name) + pvgis_unit(name));
  for (auto row = first->row; row < all.rows(); ++row) {
    const auto time = pvgis_time(all.at(row, time_column));
    if (!time) // The legend, or else a row that will be missed where it is needed.
      continue;
    out.begin_row(all.line(row));
    if (is_typical)
      for (const std::size_t at : {4, 6, 9})
        out.add_text(all.at(row, time_column).substr(at, 2));
    else
      out.add_text(iso_text(time->civil() - seconds_an_hour / 2) + 'Z');
    for (std::size_t column = 0; column < all.width(row); ++column) {
      const auto number_in = [&](std::size_t of) {
        const bool is_shifted = is_typical && offset_hours && of < all.rows() &&
                                all.at(header, column).starts_with('G');
        return is_shifted ? parse_number(all.at(of, column), decimal_mark::unknown) : std::nullopt;
      };
      if (const auto now = number_in(row), next = number_in(row + 1); now && next)
        out.add_number(std::lerp(*next, *now, std::clamp(0.5 + offset_hours.value_or(0), 0., 1.)));
      else if (column != time_column)
        out.add(all.cell(row, column));
    }
  }
  all = std::move(out);
}

/// By the clock, from one of Open-Meteo's rows to another. It is 0 unless both have a clock time.
int seconds_between(const cell_grid& all, std::size_t column, std::size_t one, std::size_t other) {
  const auto clock_of = [&](std::size_t row) {
    return stamp_in_either_order(row < all.rows() ? all.at(row, column) : "").clock_seconds;
  };
  const auto from = clock_of(one);
  const auto to = clock_of(other);
  return from && to ? (*to - *from + seconds_a_day) % seconds_a_day : 0;
}

/// It states one offset for the whole file, below or beside that name. Blocks of present values and
/// of whole days are left out. Radiation is the mean of the time before its row, unless its name
/// says that it is not, so it is missing before a gap. The last row keeps its own.
void apply_open_meteo(cell_grid& all) {
  const auto at = find_header(all, "utc offset seconds");
  const auto header = find_header(all, "time");
  if (!at || !header || header->row <= at->row)
    return;
  auto offset = parse_number(all.at(at->row, at->column + 1), decimal_mark::point);
  offset = offset ? offset : parse_number(all.at(at->row + 1, at->column), decimal_mark::point);
  if (!offset || std::abs(*offset) >= seconds_a_day)
    throw input_error({all.facts.file}, "utc_offset_seconds must be a number, and less than a day");
  all.facts.zone = fixed_zone(static_cast<int>(*offset));
  all.facts.stamps_are_starts = true;
  cell_grid out(all.facts);
  out.facts.header_row.reset();
  cell_position time;
  int step = 0; // Of the present block, and negative if the latest row comes first.
  for (auto row = at->row + 1; row < all.rows(); ++row) {
    for (std::size_t column = 0; column < all.width(row); ++column)
      if (is_one_of(all.at(row, column), {"time", "Time", "TIME"})) {
        time = {row, column};
        step = seconds_between(all, column, row + 1, row + 2);
        step -= step > seconds_a_day / 2 ? seconds_a_day : 0;
      }
    if (step == 0)
      continue;
    const auto next = step > 0 ? row + 1 : row - 1;
    const auto later = seconds_between(all, time.column, row, next);
    out.begin_row(all.line(row));
    for (std::size_t column = 0; column < std::max(all.width(row), all.width(time.row)); ++column) {
      const auto name = folded(all.at(time.row, column));
      const bool looks_back = later > 0 && !has_part(name, "instant") &&
                              (has_part(name, "radiation") || has_part(name, "irradiance"));
      out.add(!looks_back              ? all.cell(row, column)
              : later > std::abs(step) ? typed_cell{"null"}
                                       : all.cell(next, column));
    }
  }
  if (out.rows() > 0)
    all = std::move(out);
}

/// Stations are in UTC, but their ten-minute values before 2000 in UTC+1. A sum of radiation is of
/// the ten minutes before its row. Test reference years are in UTC+1.
void apply_dwd(cell_grid& all) {
  if (find_header(all, "hh") && find_header(all, "rf"))
    all.facts.zone = fixed_zone(seconds_an_hour);
  const auto time =
      find_near_top(all, [](auto cell) { return folded(cell).starts_with("mess_datum"); });
  if (!time)
    return;
  all.facts.zone = cctz::utc_time_zone();
  if (!find_near_top(all, [](auto cell) { return cell.ends_with("_10"); }))
    return;
  const auto stamp_in = [&](std::size_t row) {
    return parse_numeric_timestamp(row < all.rows() ? all.at(row, time->column) : "");
  };
  cell_grid out(all.facts);
  for (std::size_t row = 0; row < all.rows(); ++row) {
    const auto now = stamp_in(row);
    const auto next = stamp_in(row + 1);
    const auto utc = now ? iso_text(now->civil() - (now->civil().year() < 2000 ? 3600 : 0)) : "";
    out.add_row(all, row, [&](std::size_t column) {
      const bool looks_back = is_one_of(all.at(time->row, column), {"GS_10", "DS_10", "LS_10"}) &&
                              now && next && next->civil() - now->civil() == 600;
      return now && column == time->column ? typed_cell{utc}
                                           : all.cell(row + (looks_back ? 1 : 0), column);
    });
  }
  all = std::move(out);
}

/// The API's documentation gives the units that its answers leave out. Its other lists, such as
/// shares, emissions and the grid's frequency, are neither power nor prices.
void apply_energy_charts(cell_grid& all) {
  const auto time = all.facts.header_row ? find_header(all, "unix seconds") : std::nullopt;
  if (!time || all.facts.has_lines)
    return;
  cell_grid out(all.facts);
  std::string header;
  for (std::size_t row = 0; row < all.rows(); ++row)
    out.add_row(all, row, [&](std::size_t column) {
      const auto key = all.at(row, column);
      if (row != time->row || column == time->column)
        return all.cell(row, column);
      header = key.substr(key.find('.') + 1); // Without the name of a list of lists.
      header += key.ends_with(']')                               ? ""
                : has_part(folded(key), "share")                 ? " [%]"
                : key.starts_with("countries.")                  ? " [GW]"
                : key == "forecast_values" || has_part(key, ".") ? " [MW]"
                : key == "price"                                 ? " [EUR/MWh]"
                                                                 : " [unknown]";
      return typed_cell{header};
    });
  all = std::move(out);
}

/// A zone's second auction stands between the rows of the coupled one.
void apply_entsoe(cell_grid& all) {
  const auto at = find_header(all, "sequence");
  if (!at)
    return;
  cell_grid out(all.facts);
  for (std::size_t row = 0; row < all.rows(); ++row)
    if (!all.at(row, at->column).ends_with("Sequence 2"))
      out.add_row(all, row);
  if (out.rows() == at->row + 1 && out.rows() < all.rows())
    throw input_error({all.facts.file}, "every row belongs to the second auction");
  all = std::move(out);
}

/// It is in German time, and its German files may hold only whole thousands, such as 1.234.
void apply_smard(cell_grid& all) {
  const auto is_resolution = [](std::string_view cell) {
    return cell.ends_with("uflösungen") || cell.ends_with(" resolutions");
  };
  if (const auto at = find_near_top(all, is_resolution)) {
    all.facts.zone = zone_by_name("Europe/Berlin", {all.facts.file});
    if (all.at(at->row, at->column).ends_with('n'))
      all.facts.mark = decimal_mark::comma;
  }
}

} // namespace

void apply_own_schedules(cell_grid& all) {
  if (all.facts.delimiter != ';' || all.at(0, 0) != "unit" || all.at(0, 1) != "product")
    return;
  for (std::size_t row = 1; row < all.rows() && all.facts.mark == decimal_mark::unknown; ++row)
    for (std::size_t column = 2; column < all.width(row); ++column)
      if (has_part(all.at(row, column), ","))
        all.facts.mark = decimal_mark::comma;
}

void apply_publishers_rules(cell_grid& all) {
  for (const auto apply : {apply_pvgis, apply_open_meteo, apply_dwd, apply_energy_charts,
                           apply_entsoe, apply_smard, apply_own_schedules})
    if (all.rows() > 0)
      apply(all);
}

} // namespace cohort::core
