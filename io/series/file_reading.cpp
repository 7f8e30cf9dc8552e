#include "io/series/file_reading.hpp"

#include "io/infer/stated_zone.hpp"
#include "io/series/timeline.hpp"
#include "io/text.hpp"

#include <fmt/format.h>

#include <array>
#include <filesystem>

namespace cohort::core {
namespace {

std::string column_phrase(const file_reading& read) {
  auto text = read.kind == file_kind::schedules ? read.taken_as : in_quotes(read.column);
  if (read.kind == file_kind::schedules && !read.column.empty())
    text += " from column " + in_quotes(read.column) + " on";
  else if (read.kind != file_kind::schedules && !read.taken_as.empty() &&
           read.taken_as != read.column)
    text += " as " + read.taken_as;
  if (read.cumulative)
    text += ", a running register";
  if (read.kind == file_kind::list)
    return read.unit.empty() || read.taken_as == read.column ? text : text + " from " + read.unit;
  return read.unit.empty()
             ? text
             : text + (read.is_unit_stated ? ", in " : ", taken to be in ") + read.unit;
}

/// They are of one file, and have the same rows.
std::string sentence_on(std::span<const file_reading> columns, file_naming naming) {
  const auto& read = columns.front();
  auto text = naming == file_naming::by_name ? std::filesystem::path(read.file).filename().string()
                                             : read.file;
  text += (read.sheet.empty() ? "" : ", sheet " + in_quotes(read.sheet)) + ": ";
  if (read.kind != file_kind::schedules)
    text += columns.size() == 1 ? "column " : "columns ";
  for (const auto& each : columns)
    text += (&each == &read ? "" : ", ") + column_phrase(each);
  if (!read.stamp.empty())
    text += fmt::format("; zone {}, stamp {}{}", read.zone, read.stamp,
                        read.on_change ? ", rows on change" : "");
  else if (read.kind != file_kind::list)
    text += read.kind == file_kind::schedules ? "; not matched by time" : "; no times";
  text += "; " + counted(read.rows, "row");
  return read.first_line == 0
             ? text
             : text + fmt::format(" from line {} to {}", read.first_line, read.last_line);
}

} // namespace

std::string_view to_string(file_kind kind) {
  return std::array{"series", "weather", "list", "schedules"}.at(static_cast<std::size_t>(kind));
}

void file_reading::set_rows(const table& from, std::size_t of_column,
                            std::vector<std::size_t> used) {
  set_all_rows(from, of_column);
  std::ranges::sort(used);
  rows = static_cast<std::size_t>(std::ranges::unique(used).begin() - used.begin());
  first_line = rows == 0 ? 0 : from.place_of(used.front()).line;
  last_line = rows == 0 ? 0 : from.place_of(used[rows - 1]).line;
}

void file_reading::set_all_rows(const table& from, std::size_t of_column) {
  file = from.file().string();
  column = from.header(of_column).empty() ? std::to_string(of_column + 1) : from.header(of_column);
  rows = from.rows();
  first_line = from.place_of(0).line;
  last_line = from.place_of(rows - 1).line;
}

void file_reading::set_times(const timeline& times) {
  zone = times.has_own_offsets ? "each row's own" : name_of_zone(times.zone);
  stamp = times.stamps == stamp_kind::range ? "start and end"
          : times.stamps == stamp_kind::end ? "end"
                                            : "start";
  on_change = times.on_change;
}

void file_reading::set_units(const std::set<std::pair<std::string, bool>>& used) {
  std::set<std::string_view> names;
  is_unit_stated = true;
  for (const auto& [name, is_stated] : used) {
    names.insert(name);
    is_unit_stated = is_unit_stated && is_stated;
  }
  unit = fmt::format("{}", fmt::join(names, " and "));
}

std::vector<std::string> describe_readings(std::span<const file_reading> readings,
                                           file_naming naming) {
  constexpr std::size_t most_sentences = 20;
  std::vector<std::string> sentences;
  while (!readings.empty() && sentences.size() < most_sentences) {
    const auto& first = readings.front();
    const auto end = std::find_if(readings.begin() + 1, readings.end(), [&](const auto& next) {
      return first.kind != file_kind::list || next.kind != first.kind || next.file != first.file ||
             next.sheet != first.sheet;
    });
    sentences.push_back(sentence_on({readings.begin(), end}, naming));
    readings = {end, readings.end()};
  }
  if (!readings.empty())
    sentences.push_back(counted(readings.size(), "more column") + ", which `cohort expand` lists");
  return sentences;
}

} // namespace cohort::core
