#pragma once

#include <compare>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace cohort::core {

class table;
struct timeline;

enum class file_kind { series_file, weather, list, schedules };
std::string_view to_string(file_kind kind);

/// How a column was taken from a file, for the user to check. What does not apply is empty.
struct file_reading {
  file_kind kind = file_kind::series_file;
  std::string file{};
  std::string sheet{};    ///< Where the scenario names one.
  std::string column{};   ///< Its header, or its number from 1. Of schedules, the first one.
  std::string taken_as{}; ///< "temperature", a list's key, "3 schedules in columns" or "9 series"
  std::string unit{};     ///< That it was converted from, or else taken to be in.
  std::string zone{};     ///< "Europe/Berlin", "UTC+01:00" or "each row's own"
  std::string stamp{};    ///< "start", "end" or "start and end"
  bool is_unit_stated = false;
  bool cumulative = false;
  bool on_change = false;
  std::size_t rows = 0;
  std::size_t first_line = 0; ///< 0 where the rows are no lines, as in XML.
  std::size_t last_line = 0;

  /// A row may be among `used` more than once.
  void set_rows(const table& from, std::size_t of_column, std::vector<std::size_t> used);
  void set_all_rows(const table& from, std::size_t of_column);
  void set_times(const timeline& times);
  /// Those of many columns, each with whether it is stated.
  void set_units(const std::set<std::pair<std::string, bool>>& used);

  auto operator<=>(const file_reading&) const = default;
};

enum class file_naming { by_path, by_name };

/// A sentence for each column, or for all those of a list; after 20, one that counts the others.
std::vector<std::string> describe_readings(std::span<const file_reading> readings,
                                           file_naming naming = file_naming::by_path);

} // namespace cohort::core
