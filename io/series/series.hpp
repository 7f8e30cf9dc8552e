#pragma once

#include "io/series/file_reading.hpp"
#include "io/series/parsed_files.hpp"
#include "io/series/series_keys.hpp"
#include "io/table/column_values.hpp"
#include "io/time/calendar.hpp"

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <stop_token>
#include <string>
#include <unordered_map>
#include <vector>

namespace cohort::core {

/// In a `column` or in a value of `where`, it stands for the name of the series' owner.
inline constexpr std::string_view name_placeholder = "{name}";

/// The text with each `part` replaced.
std::string replaced(std::string_view text, std::string_view part, std::string_view by);

/// A scenario's `{file, column, scale}`, with the keys that settle a doubt.
struct series_source {
  std::filesystem::path file;
  std::string column; ///< A header or words of one. Empty: the only column of numbers.
  double scale = 1;
  std::optional<std::size_t> position{}; ///< Of the column, in place of its header.
  series_keys keys{};
  std::size_t name_length = 0; ///< So much of the header is a name, and states no unit.
  std::string owner{};         ///< What `{name}` stands for. If it is empty, that is plain text.
};

/// Reads series for one horizon, and parses each file once however often it is named.
class series_reader {
public:
  explicit series_reader(const horizon& over,
                         std::shared_ptr<parsed_files> files = std::make_shared<parsed_files>())
      : horizon_(over), files_(std::move(files)) {}

  /// A number for each of `intervals`, which ascend. Dated rows are matched and averaged; undated
  /// ones must number as many as `intervals` or the horizon, or be a whole year, unless the
  /// source has an extent that says otherwise. Throws input_error.
  std::vector<double> read(const series_source& source, quantity wanted,
                           std::span<const std::size_t> intervals);

  /// The same for each of many owners, on several threads. The rows' times are worked out once.
  std::vector<std::vector<double>> read_each(series_source source, quantity wanted,
                                             std::span<const std::size_t> intervals,
                                             std::span<const std::string_view> owners,
                                             std::size_t threads, const std::stop_token& give_up);

  /// The same as `read` for the intervals before `until`, with NaN before the column's first value
  /// and after its last. Before `silent_from` a cell such as "n/a" counts as a value, and so is
  /// refused.
  std::vector<double> read_past(series_source source, quantity wanted, std::size_t until,
                                std::size_t silent_from);

  /// Takes a table as its file's contents, so that the file need not exist.
  void add(table parsed);
  const table& rows_of(const series_source& source);

  /// Whether its rows have times, or are a whole year.
  bool has_times(const series_source& source, quantity wanted);

  /// A number for each row, whatever its time.
  std::vector<double> read_rows(const series_source& source);

  /// Whether a column of power has a number of 0 or less, at whatever time.
  bool has_row_up_to_zero(const series_source& source);

  /// How each series so far was read.
  const std::set<file_reading>& readings() const { return readings_; }

private:
  struct parsed_file;
  class column_reader;

  struct claim {
    std::string owner;
    std::string text; ///< What it has looked for.
  };
  /// By the address of a header, or of the rows that have one text in a column.
  using claims = std::unordered_map<const void*, claim>;

  /// The rows of the source's owner, and those among which they are looked for.
  parsed_file& parsed(const series_source& source);
  parsed_file& parsed_for_all(const series_source& source);

  horizon horizon_;
  std::shared_ptr<parsed_files> files_;
  claims claims_;
  std::set<file_reading> readings_;
};

} // namespace cohort::core
