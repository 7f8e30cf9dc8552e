#pragma once

#include "config/bare_times.hpp"
#include "config/connection_names.hpp"
#include "config/fleet_list.hpp"
#include "config/scenario_data.hpp"
#include "io/time/calendar.hpp"
#include "problem/problem.hpp"

namespace cohort::core {

/// What the dates in a list of cars say of one row.
struct dated_stay {
  std::size_t row = 0;
  std::optional<instant> arrive{}; ///< These two are empty where the cell has no date.
  std::optional<instant> depart{};
  bool has_no_end = false; ///< Its departure is empty, or a mark such as NA.

  bool is_dated() const { return arrive || depart; }
};

struct stays_in_horizon {
  std::vector<dated_stay> kept;
  std::vector<std::string> notes; ///< They count the stays that are skipped or cut.
};

/// One item of a scenario's `units`. It stands for one unit, for `count` of them, or for the rows
/// of a list. What they share is read once; any thread may then ask for a unit's own keys.
class unit_entry {
public:
  /// `task` has its products and its kind of membership.
  unit_entry(const field& item, const problem& task, connection_names& grid, scenario_data& data,
             bool comes_closest);

  const unit_type& type() const { return *type_; }
  std::vector<std::size_t> products_of(std::size_t member) const {
    const auto own = listed_products_.empty() ? std::nullopt : listed_products_[member];
    return own ? std::vector{*own} : products_;
  }

  std::size_t size() const { return size_; }
  bool has_count() const { return has_count_; }

  /// Keeps the first units. With a count, it can also grow.
  void resize(std::size_t units) { size_ = units; }
  std::string name_of(std::size_t member) const;
  place place_of(std::size_t member) const;
  std::optional<std::size_t> connection_of(std::size_t member) const {
    return listed_behind_.empty() ? behind_ : listed_behind_[member];
  }

  /// The keys that were given for a unit, with its ranges drawn from `random`.
  settings settings_of(std::size_t member, std::string_view name, const horizon& over,
                       const random_stream& random) const;

  /// Adds the times that the entry itself gives, and those in the cells of its list.
  void add_times(bare_times& of_scenario, bare_times& of_list) const;

  std::vector<std::string> notes() const;

  /// For a node, which cannot tell what a list's column `product` is about.
  void refuse_unmapped_products() const;

private:
  /// Where a key's value comes from: the list's cell, or else what the entry says.
  struct source {
    const unit_key* key = nullptr;
    std::optional<std::size_t> column{};
    std::optional<setting> shared{};
    std::optional<bounds> range{};
    std::optional<field> time{}; ///< A time depends on those of the unit's earlier keys.
  };

  std::size_t row_of(std::size_t member) const {
    return dated_ ? dated_->kept[member].row : member;
  }
  void require_energy(const settings& own, std::size_t member, std::string_view name) const;
  void read_members(scenario_data& data, bool has_connections);
  void read_behind(connection_names& grid);
  void read_source(const unit_key& key, scenario_data& data);
  void read_allowed_products(const problem& task);
  void read_listed_products(const problem& task);

  field entry_;
  const unit_type* type_;
  std::string_view name_;
  std::size_t size_ = 1;
  bool has_count_ = false;
  bool comes_closest_;
  std::unique_ptr<const fleet_list> list_;
  std::optional<stays_in_horizon> dated_; ///< Where some of the list's stays have dates.
  std::vector<source> sources_;
  std::vector<std::size_t> products_;
  std::vector<std::optional<std::size_t>> listed_products_; ///< Empty without such a column.
  std::optional<std::size_t> behind_;
  std::vector<std::optional<std::size_t>> listed_behind_; ///< For each row, if there is a column.
};

} // namespace cohort::core
