#pragma once

#include "io/series/file_reading.hpp"
#include "io/series/series_keys.hpp"
#include "io/table/column_values.hpp"
#include "io/time/calendar.hpp"

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

namespace cohort::core {

/// A scenario's `{file, column, scale}`, with the keys that settle a doubt.
struct series_source {
  std::filesystem::path file;
  std::string column; ///< A header or words of one. Empty: the only column of numbers.
  double scale = 1;
  std::optional<std::size_t> position{}; ///< Of the column, in place of its header.
  series_keys keys{};
  std::size_t name_length = 0; ///< So much of the header is a name, and states no unit.
};

/// Reads series for one horizon, and parses each file once however often it is named.
class series_reader {
public:
  explicit series_reader(const horizon& over) : horizon_(over) {}

  /// A number for each of `intervals`, which ascend. Dated rows are matched and averaged; undated
  /// ones must number as many as `intervals` or the horizon, or be a whole year.
  /// Throws input_error.
  std::vector<double> read(const series_source& source, quantity wanted,
                           std::span<const std::size_t> intervals);

  /// The same for the intervals before `until`, with NaN before the column's first value and after
  /// its last. Before `silent_from` a cell such as "n/a" counts as a value, and so is refused.
  std::vector<double> read_past(series_source source, quantity wanted, std::size_t until,
                                std::size_t silent_from);

  /// Takes a table as its file's contents, so that the file need not exist.
  void add(table parsed);
  const table& rows_of(const series_source& source);

  /// A number for each row, whatever its time.
  std::vector<double> read_rows(const series_source& source);

  /// Whether a column of power has a number of 0 or less, at whatever time.
  bool has_row_up_to_zero(const series_source& source);

  /// How each series so far was read.
  const std::set<file_reading>& readings() const { return readings_; }

private:
  struct parsed_file;
  class column_reader;

  parsed_file& parsed(const series_source& source);

  horizon horizon_;
  std::map<std::pair<std::filesystem::path, table_keys>, std::shared_ptr<parsed_file>> files_;
  std::set<file_reading> readings_;
};

} // namespace cohort::core
