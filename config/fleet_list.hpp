#pragma once

#include "config/field.hpp"
#include "io/quantity.hpp"
#include "io/table.hpp"

namespace cohort::core {

/// A file with a row for each unit: its name, and some of its type's keys.
class fleet_list {
public:
  /// Skips columns that are nothing like a key. Throws input_error for one that may be misspelt.
  /// A column `behind` counts only in a scenario that `has_connections`.
  fleet_list(const std::filesystem::path& file, const unit_type& type, bool has_connections);

  std::size_t size() const { return rows_.rows(); }
  const std::filesystem::path& file() const { return rows_.file(); }
  place place_of(std::size_t row) const { return rows_.place_of(row); }
  std::string name(std::size_t row) const;

  /// Names each skipped column that holds values: it may be a key in another language.
  const std::vector<std::string>& notes() const { return notes_; }

  std::optional<std::size_t> column_of(const unit_key& key) const;
  std::optional<std::size_t> behind_column() const { return behind_column_; }
  std::optional<std::size_t> product_column() const { return rows_.find_column("product"); }
  bool is_blank(std::size_t row, std::size_t column) const {
    return rows_.text(row, column).empty();
  }

  /// A cell as a scenario would have it, to be read through a field.
  yaml_node cell(std::size_t row, std::size_t column) const;

  /// A cell's number, in the file's way of writing numbers, converted to its key's unit.
  double number(std::size_t row, std::size_t column, std::string_view unit_name) const;
  bool is_converted(std::size_t column) const {
    return conversions_[column].times != conversions_[column].over;
  }

private:
  void adopt_column(std::size_t column, const unit_type& type, bool has_connections);

  table rows_;
  std::vector<std::string> notes_;
  std::size_t name_column_;
  std::optional<std::size_t> behind_column_;
  std::vector<const unit_key*> keys_;   ///< For each column; null where it has none.
  std::vector<conversion> conversions_; ///< For each column.
};

} // namespace cohort::core
