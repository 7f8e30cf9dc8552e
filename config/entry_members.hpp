#pragma once

#include "config/connection_names.hpp"
#include "config/fleet_list.hpp"
#include "config/scenario_data.hpp"

namespace cohort::core {

/// An item of `units` or `connections`, which messages then call by its name or its list.
field as_entry(const field& item, std::string_view noun);

/// What an entry of units or of connections stands for: one of them, `count` of them, or the rows
/// of a `list`. In a list of connections, a row without any of a unit's keys has no such unit.
/// Any thread may ask about a member.
class entry_members {
public:
  entry_members(field entry, const member_kind& kind, scenario_data& data, bool has_connections);

  const field& entry() const { return entry_; }
  std::size_t size() const { return size_; }
  bool has_count() const { return has_count_; }
  bool are_many() const { return has_count_ || list_; }

  /// Null without one.
  const fleet_list* list() const { return list_.get(); }

  /// Keeps the first members. With a count, it can also grow.
  void resize(std::size_t members) { size_ = members; }
  /// Keeps only these rows of the list.
  void keep_rows(std::vector<std::size_t> rows);

  std::size_t row_of(std::size_t member) const { return rows_.empty() ? member : rows_[member]; }
  std::string name_of(std::size_t member) const;
  /// What `{name}` stands for: the name in the member's row, or without a list its own.
  std::string plain_name_of(std::size_t member) const;
  place place_of(std::size_t member) const;

  /// The list's column for a key, if there is one.
  std::optional<std::size_t> column_of(const unit_key& key) const {
    return list_ ? list_->column_of(key) : std::nullopt;
  }
  bool has_cell(std::size_t member, std::optional<std::size_t> column) const {
    return column && !list_->is_blank(row_of(member), *column);
  }

  /// Each member's connection: that of its cell, or else the entry's, in which `{name}` and
  /// `{number}` stand for its own.
  std::vector<std::optional<std::size_t>> behind(std::span<const std::string_view> names,
                                                 connection_names& grid) const;

  /// Throws an input_error about a member's `behind`, at the place where that is written.
  [[noreturn]] void refuse_behind(std::size_t member, const std::string& predicate) const;

  /// Whether each member has a series of its own under this value.
  bool differ_in(const field& given) const { return are_many() && is_by_name(given); }

  /// Those series. That of a member with a cell in `column` is empty.
  std::vector<std::vector<double>> own_series(const field& given, const unit_key& key,
                                              scenario_data& data) const;

private:
  bool builds_names() const { return list_ && !name_.empty(); }
  std::string advice_on_lacking_column(const input_error& error, const field& given,
                                       const unit_key& key,
                                       std::span<const std::string_view> names) const;

  field entry_;
  std::string_view noun_;
  std::string_view name_; ///< With a list, it is empty or has `{name}` in it.
  std::size_t size_ = 1;
  bool has_count_ = false;
  std::unique_ptr<const fleet_list> list_;
  std::vector<std::size_t> rows_; ///< Empty where each member has the row of its number.
};

/// An entry, and the number of one of its members.
using entry_member = std::pair<const entry_members&, std::size_t>;

/// Throws input_error at the second of two names that are equal.
void refuse_duplicate_names(std::string_view noun, std::span<const std::string_view> names,
                            const std::function<entry_member(std::size_t)>& origin_of);

} // namespace cohort::core
