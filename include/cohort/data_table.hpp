#pragma once

#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace cohort {

namespace core {
struct access;
struct held_table;
} // namespace core

/// A table in memory, to stand in for a file. It never changes, and is cheap to copy.
class data_table {
public:
  /// A time is a text in ISO 8601. NaN and an empty text are missing values.
  using cell = std::variant<double, std::string>;

  struct column {
    std::string header;
    std::vector<cell> cells;
  };

  /// Every row is data. In messages the headers are line 1. Throws input_error unless the columns
  /// are equally long, and within a table's limits.
  explicit data_table(const std::vector<column>& columns);

  /// The contents of a file, in any format that is read.
  static data_table of_bytes(std::string bytes);

private:
  friend core::access;
  data_table() = default;

  std::shared_ptr<const core::held_table> held_;
};

} // namespace cohort
