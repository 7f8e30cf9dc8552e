#pragma once

#include "config/connection_names.hpp"
#include "config/field.hpp"
#include "config/key_units.hpp"
#include "io/series/file_reading.hpp"
#include "io/table/table.hpp"

namespace cohort::core {

/// What an entry's members are: units of one type, or else connections.
struct member_kind {
  std::string_view type{}; ///< Empty for connections.
  std::span<const unit_key> keys;

  bool is_unit() const { return !type.empty(); }
  std::string_view noun() const { return is_unit() ? "unit" : "connection"; }
};

/// A file with a row for each unit or connection: its name, and some of its keys.
class fleet_list {
public:
  /// Reads the list of a scenario's `entry`: the columns that its `columns` maps, or without that
  /// those that are keys. Throws input_error for another column that may be meant as a key.
  /// A column `behind` counts only in a scenario that `has_connections`.
  fleet_list(std::shared_ptr<const table> rows, const member_kind& kind, const field& entry,
             bool has_connections);

  /// Throws input_error for a column `product` that `columns` does not map. A node cannot tell
  /// whether it is about the planner's products.
  void refuse_unmapped_products() const;

  /// For a list whose members are behind nothing: throws input_error for a column that is not read,
  /// although it names connections. Their limits would not count.
  void refuse_skipped_connections(const field& entry, const connection_names& grid) const;

  std::size_t size() const { return size_; }
  const std::filesystem::path& file() const { return rows_.file(); }
  place place_of(std::size_t row) const { return rows_.place_of(row); }
  std::string name(std::size_t row) const;

  /// Names each skipped column that holds values: it may be a key in another language.
  const std::vector<std::string>& notes() const { return notes_; }

  /// One for each column that is used.
  std::vector<file_reading> readings() const;

  std::optional<std::size_t> column_of(const unit_key& key) const;
  std::optional<std::size_t> behind_column() const { return behind_column_; }
  std::optional<std::size_t> product_column() const { return product_column_; }
  const table& rows() const { return rows_; }
  bool is_blank(std::size_t row, std::size_t column) const {
    return rows_.text(row, column).empty();
  }

  /// Whether the list has columns for keys of the kind, and this row is empty in all of them.
  bool leaves_out(std::size_t row) const;

  /// A cell as the value of a key of its row's member, whose name the caller may know already.
  given_text cell(std::size_t row, std::size_t column, std::string_view key,
                  std::string_view member = {}) const;

  /// A cell's number, in the file's way of writing numbers, converted to its key's unit from the
  /// cell's own, or else from the header's.
  /// It lies within the key's bounds.
  double number(std::size_t row, std::size_t column, std::string_view member) const;

private:
  void adopt_column(std::size_t column, bool has_connections);
  void map_columns(const field& columns);
  void refuse_unmapped_keys(const field& columns, bool has_connections) const;
  void refuse_skipped_times(const field& entry) const;
  void refuse_units_elsewhere() const;
  void note_small_prices(std::size_t column);
  bool is_used(std::size_t column) const;
  std::string advice_to_map(const std::string& pairs) const;
  void find_names(const field& list, std::string_view header);
  void require_saved(std::size_t row, std::size_t column) const;
  double converted(std::size_t row, std::size_t column) const;

  std::shared_ptr<const table> shared_rows_;
  const table& rows_;
  member_kind kind_;
  std::vector<std::string> notes_;
  bool is_mapped_;
  std::size_t size_ = 0;
  std::optional<std::size_t> name_column_;
  std::string row_name_; ///< Without that column, a name is this and its row's number.
  std::optional<std::size_t> behind_column_;
  std::optional<std::size_t> product_column_;
  std::vector<key_in_unit> keys_; ///< For each column; its key is null where it has none.
};

/// The column that `columns` gives for a key, unless it gives none or `null`.
std::optional<std::size_t> mapped_column(const table& rows, const field& columns,
                                         std::string_view key);

/// What the `columns` of an entry may map.
words keys_of_columns(const member_kind& kind);

/// The header of the names in an entry's list.
std::string_view name_header(const std::optional<field>& columns);

} // namespace cohort::core
