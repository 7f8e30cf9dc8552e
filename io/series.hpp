#pragma once

#include "io/calendar.hpp"
#include "io/quantity.hpp"

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace cohort::core {

/// A scenario's `{file, column, scale}`.
struct series_source {
  std::filesystem::path file;
  std::string column; ///< A header or a part of one. Empty: the only column of numbers.
  double scale = 1;
  std::optional<std::size_t> position{}; ///< Of the column, in place of its header.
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

  /// The same for the whole horizon.
  std::vector<double> read(const series_source& source, quantity wanted);

  /// Takes these bytes as the file's contents, so that it need not exist.
  void add(std::string bytes, const std::filesystem::path& file);

private:
  struct parsed_file;

  horizon horizon_;
  std::map<std::filesystem::path, std::shared_ptr<const parsed_file>> files_;
};

} // namespace cohort::core
