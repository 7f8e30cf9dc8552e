#pragma once

#include <cohort/backtest.hpp>

#include <array>
#include <map>
#include <span>

namespace cohort::core {

inline constexpr std::array<std::string_view, 2> backtest_file_names{"days.csv", "backtest.html"};

/// Adds the figures of a later time. The peak is the higher one.
void add(backtest_figures& sum, const backtest_figures& part);

/// The days of a back-test that are done.
struct backtest_results {
  std::vector<backtest_period> days;
  std::vector<backtest_period> months;
  /// For each unit that could not be built at some time, a sentence on the first such.
  std::map<std::string, std::string> idle_units;

  /// Takes a day in its parts, each of which is named after its month.
  void add_day(std::string date, std::span<const backtest_period> parts);

  std::string summary() const;

  /// Writes both files or none. Throws std::system_error.
  void write(const std::filesystem::path& folder, csv_style style) const;
};

} // namespace cohort::core
