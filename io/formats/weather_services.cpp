// The habits of PVGIS, Open-Meteo and the DWD that a plain table would hide.

#include <cctz/civil_time.h>
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <vector>

#include "io/cell_grid.hpp"
#include "io/formats/table_writer.hpp"
#include "io/input_error.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"
#include "io/time_columns.hpp"

namespace cohort::core {
namespace {

/// Publishers make themselves known within this many bytes.
constexpr std::size_t publisher_bytes = 4096;

/// The copy keeps the grid's delimiter, which tells what its numbers' marks mean.
table_writer writer_like(const cell_grid& all, const std::filesystem::path& file) {
  return table_writer(file,
                      all.delimiter() == ' ' || all.delimiter() == '\n' ? ',' : all.delimiter());
}

void copy_cells(table_writer& out, const cell_grid& all, std::size_t row) {
  for (std::size_t column = 0; column < all.width(row); ++column)
    out.text(all.at(row, column));
}

/// 20200601:0010
bool is_pvgis_time(std::string_view cell) {
  return cell.size() == 13 && cell[8] == ':' && std::ranges::count_if(cell, is_digit) == 12;
}

bool has_pvgis_time(std::string_view text) {
  for (auto colon = text.find(':', 8); colon != std::string_view::npos;
       colon = text.find(':', colon + 1))
    if (is_pvgis_time(text.substr(colon - 8, 13)))
      return true;
  return false;
}

/// Its row, which is not the first, and its column.
std::optional<std::pair<std::size_t, std::size_t>> first_pvgis_time(const cell_grid& all) {
  constexpr std::size_t heading_rows = 50;
  for (std::size_t row = 1; row < std::min(all.rows(), heading_rows); ++row)
    for (std::size_t column = 0; column < all.width(row); ++column)
      if (is_pvgis_time(all.at(row, column)))
        return std::pair{row, column};
  return std::nullopt;
}

/// The units stand in a legend below the rows, and are always these.
std::string pvgis_header(std::string_view header) {
  const auto name = folded(header);
  const auto* unit = name == "p"                                       ? " [W]"
                     : name == "t2m"                                   ? " [°C]"
                     : name.starts_with('g') || name.starts_with("ir") ? " [W/m2]"
                                                                       : "";
  return std::string(header) + unit;
}

/// A header row of Open-Meteo and the rows below it, from the earliest on.
struct meteo_block {
  std::size_t header = 0;
  std::size_t time_column = 0;
  std::vector<std::size_t> rows{};
  int step_seconds = 0;
};

std::optional<std::size_t> meteo_time_column(const cell_grid& all, std::size_t row) {
  for (std::size_t column = 0; column < all.width(row); ++column)
    if (const auto cell = all.at(row, column); cell.size() == 4 && folded(cell) == "time")
      return column;
  return std::nullopt;
}

/// By the clock, from one of a block's rows to another.
int seconds_between(const cell_grid& all, const meteo_block& block, std::size_t one,
                    std::size_t other) {
  const auto clock_of = [&](std::size_t index) {
    const auto cell = all.at(block.rows[index], block.time_column);
    auto stamp = parse_time_cell(cell, date_order::day_first);
    stamp = stamp ? stamp : parse_time_cell(cell, date_order::month_first);
    return stamp ? stamp->clock_seconds.value_or(0) % seconds_a_day : 0;
  };
  return (clock_of(other) - clock_of(one) + seconds_a_day) % seconds_a_day;
}

/// Those with a row for each hour or quarter hour: not the present values, nor those of whole days.
std::vector<meteo_block> meteo_blocks(const cell_grid& all) {
  std::vector<meteo_block> blocks;
  for (std::size_t row = 0; row < all.rows(); ++row)
    if (const auto column = meteo_time_column(all, row))
      blocks.push_back({row, *column});
    else if (!blocks.empty())
      blocks.back().rows.push_back(row);

  for (auto& block : blocks) {
    if (block.rows.size() < 2)
      continue;
    const int later = seconds_between(all, block, 0, 1);
    block.step_seconds = std::min(later, seconds_a_day - later);
    if (block.step_seconds != later)
      std::ranges::reverse(block.rows);
  }
  std::erase_if(blocks, [](const meteo_block& block) {
    return block.step_seconds < 60 * shortest_step_minutes;
  });
  return blocks;
}

/// Radiation is the mean of the time before its row, unless its name says that it is not. So it is
/// missing before a gap. The last row has no later one, and keeps its own.
std::string_view meteo_cell(const cell_grid& all, const meteo_block& block, std::size_t index,
                            std::size_t column) {
  const auto name = folded(all.at(block.header, column));
  const bool looks_back =
      (has_part(name, "radiation") || has_part(name, "irradiance")) && !has_part(name, "instant");
  if (!looks_back || index + 1 == block.rows.size())
    return all.at(block.rows[index], column);
  return seconds_between(all, block, index, index + 1) > block.step_seconds
             ? "null"
             : all.at(block.rows[index + 1], column);
}

/// Rows at the finest block's step, for all the blocks' times. Where two have a column, the finer
/// one counts.
void merge_blocks(table_writer& out, const cell_grid& all, std::vector<meteo_block> blocks,
                  const std::filesystem::path& file) {
  std::ranges::stable_sort(blocks, std::ranges::greater{}, &meteo_block::step_seconds);
  const auto time_of = [&](std::size_t row) {
    const auto stamp = parse_time_cell(all.at(row, 0), date_order::day_first);
    if (!stamp || !stamp->day || has_part(all.at(row, 0), "/"))
      throw input_error(
          {file, all.line(row)},
          fmt::format("in a file of several blocks, {} must be a time like 2027-01-15T06:00",
                      in_quotes(all.at(row, 0))));
    return stamp->civil();
  };
  std::map<cctz::civil_second, std::map<std::string_view, std::string_view>> rows;
  for (const auto& block : blocks)
    for (const auto row : block.rows)
      for (int later = 0; later < block.step_seconds; later += blocks.back().step_seconds)
        rows[time_of(row) + later];

  std::vector<std::string_view> names;
  for (const auto& block : blocks)
    for (std::size_t column = 1; column < all.width(block.header); ++column) {
      const auto name = all.at(block.header, column);
      if (std::ranges::count(names, name) == 0)
        names.push_back(name);
      for (std::size_t index = 0; index < block.rows.size(); ++index) {
        const auto start = time_of(block.rows[index]);
        for (auto at = rows.find(start); at != rows.end() && at->first < start + block.step_seconds;
             ++at)
          at->second[name] = meteo_cell(all, block, index, column);
      }
    }

  const bool is_utc = parse_time_cell(all.at(blocks[0].rows[0], 0), date_order::day_first)
                          .value_or(timestamp())
                          .utc_offset_seconds == 0; // As Unix times are.
  out.text("time");
  for (const auto name : names)
    out.text(name);
  for (auto& [time, cells] : rows) {
    out.row();
    out.text(utc_text(time - cctz::civil_second()).substr(0, is_utc ? 20 : 16));
    for (const auto name : names)
      out.text(cells[name]);
  }
}

/// Whether a row of a DWD station's file follows the one above without a gap.
bool is_ten_minutes_later(const cell_grid& all, std::size_t row) {
  for (std::size_t column = 0; column < all.width(0); ++column)
    if (all.at(0, column) == "MESS_DATUM") {
      const auto earlier = parse_numeric_timestamp(all.at(row - 1, column));
      const auto later = parse_numeric_timestamp(all.at(row, column));
      return earlier && later && later->civil() - earlier->civil() == 600;
    }
  return false;
}

} // namespace

/// Its times are UTC. A satellite's reading holds from its minute on, whereas a reanalysis gives an
/// hour's mean at the half hour. The months of a typical year come from different years.
std::optional<table_text> from_pvgis(std::string_view text, const std::filesystem::path& file) {
  if (!has_pvgis_time(text.substr(0, publisher_bytes)))
    return std::nullopt;
  const cell_grid all(text, file);
  const auto first = first_pvgis_time(all);
  if (!first)
    return std::nullopt;
  const auto [first_row, time_column] = *first;
  auto header = first_row - 1; // A row of units may stand between.
  header -= header > 0 && !folded(all.at(header, time_column)).starts_with("time") ? 1 : 0;
  if (!folded(all.at(header, time_column)).starts_with("time"))
    return std::nullopt;

  const bool is_typical = folded(all.at(header, time_column)) == "time(utc)";
  auto out = writer_like(all, file);
  out.row(all.line(header));
  for (const auto* name :
       is_typical ? std::vector{"month", "day", "hour (UTC)"} : std::vector{"time"})
    out.text(name);
  for (std::size_t column = 0; column < all.width(header); ++column)
    if (column != time_column)
      out.text(pvgis_header(all.at(header, column)));
  for (auto row = first_row; row < all.rows(); ++row) {
    const auto time = all.at(row, time_column);
    if (!is_pvgis_time(time)) // The legend, or else a row that will be missed where it is needed.
      continue;
    out.row(all.line(row));
    if (is_typical)
      for (const std::size_t at : {4, 6, 9})
        out.text(time.substr(at, 2));
    else
      out.text(fmt::format("{}-{}-{}T{}:{}Z", time.substr(0, 4), time.substr(4, 2),
                           time.substr(6, 2), time.substr(9, 2),
                           time.ends_with("30") ? "00" : time.substr(11)));
    for (std::size_t column = 0; column < all.width(row); ++column)
      if (column != time_column)
        out.text(all.at(row, column));
  }
  return std::move(out).finish(true);
}

std::optional<table_text> from_open_meteo(std::string_view text,
                                          const std::filesystem::path& file) {
  auto start = folded(text.substr(0, publisher_bytes));
  std::ranges::replace(start, '_', ' ');
  if (!has_part(start, "utc offset seconds"))
    return std::nullopt;
  const cell_grid all(text, file);
  const auto blocks = meteo_blocks(all);
  if (blocks.empty())
    return std::nullopt;

  auto out = writer_like(all, file);
  for (std::size_t row = 0; !meteo_time_column(all, row); ++row) {
    out.row(all.line(row));
    copy_cells(out, all, row);
  }
  const auto& block = blocks.front();
  out.row(all.line(block.header));
  if (blocks.size() > 1) {
    merge_blocks(out, all, blocks, file);
    return std::move(out).finish(false);
  }
  copy_cells(out, all, block.header);
  const bool is_reversed = block.rows.front() > block.rows.back();
  for (std::size_t k = 0; k < block.rows.size(); ++k) {
    const auto index = is_reversed ? block.rows.size() - 1 - k : k;
    out.row(all.line(block.rows[index]));
    for (std::size_t column = 0;
         column < std::max(all.width(block.header), all.width(block.rows[index])); ++column)
      out.text(meteo_cell(all, block, index, column));
  }
  return std::move(out).finish(true);
}

std::optional<table_text> from_dwd_ten_minutes(std::string_view text,
                                               const std::filesystem::path& file) {
  const auto header = text.substr(0, std::min(publisher_bytes, text.find_first_of("\r\n")));
  if (!has_part(header, "MESS_DATUM") || !has_part(header, "_10"))
    return std::nullopt;
  const cell_grid all(text, file);
  auto out = writer_like(all, file);
  for (std::size_t row = 0; row < all.rows(); ++row) {
    out.row(all.line(row));
    for (std::size_t column = 0; column < all.width(row); ++column) {
      // The last row has no later one, and keeps its own.
      const bool looks_back = row > 0 && row + 1 < all.rows() &&
                              is_one_of(all.at(0, column), {"GS_10", "DS_10", "LS_10"});
      const auto cell =
          all.at(row + (looks_back && is_ten_minutes_later(all, row + 1) ? 1 : 0), column);
      const bool is_old =
          all.at(0, column) == "MESS_DATUM" && cell.size() == 12 && cell.starts_with("19");
      if (const auto stamp = is_old ? parse_numeric_timestamp(cell) : std::nullopt) {
        const auto utc = stamp->civil() - seconds_an_hour;
        out.text(fmt::format("{:04}{:02}{:02}{:02}{:02}", utc.year(), utc.month(), utc.day(),
                             utc.hour(), utc.minute()));
      } else {
        out.text(cell);
      }
    }
  }
  return std::move(out).finish(true);
}

} // namespace cohort::core
