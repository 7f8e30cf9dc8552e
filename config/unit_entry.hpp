#pragma once

#include "config/bare_times.hpp"
#include "config/entry_members.hpp"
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
  unit_entry(const field& item, const problem& task, bool has_connections, scenario_data& data,
             const load_options& asked);

  /// Whether an item names a user's model in place of a type.
  static bool has_model(const field& item) {
    return item.find_if_mapping("model") && !item.find("type");
  }

  const unit_type& type() const { return *type_; }
  /// These are null unless the entry names a user's. With a model, its type makes no units.
  const std::shared_ptr<const step_model>& own_model() const { return own_model_; }
  const std::shared_ptr<const cohort::decoder>& own_decoder() const { return own_decoder_; }

  std::vector<std::size_t> products_of(std::size_t member) const {
    const auto own = listed_products_.empty() ? std::nullopt : listed_products_[member];
    return own ? std::vector{*own} : products_;
  }

  const entry_members& members() const { return members_; }
  std::size_t size() const { return members_.size(); }
  void resize(std::size_t units) { members_.resize(units); }

  /// Reads what follows from the units' names, once their number is settled: their connections, and
  /// their own series.
  void read_by_names(std::span<const std::string_view> names, connection_names& grid,
                     scenario_data& data);
  std::optional<std::size_t> connection_of(std::size_t member) const { return behind_[member]; }

  /// The keys that were given for a unit, with its ranges drawn from `random`. In a moved horizon
  /// they have no times,
  settings settings_of(std::size_t member, std::string_view name, const scenario_data& data,
                       const random_stream& random) const;
  /// and these two give the parts of its `moved_unit`.
  std::vector<occurrence> times_of(std::size_t member, std::string_view name, const settings& keys,
                                   const scenario_data& data, const random_stream& random) const;
  std::size_t phase(const scenario_data& data) const;

  /// Adds the times that the entry itself gives, and those in the cells of its list.
  void add_times(bare_times& of_scenario, bare_times& of_list) const;

  std::vector<std::string> notes() const;
  bool has_dated_stays() const { return dated_.has_value(); }

  /// For a node, which cannot tell what a list's column `product` is about.
  void refuse_unmapped_products() const;

private:
  /// Where a key's value comes from: the list's cell, or else what the entry says.
  struct source {
    const unit_key* key = nullptr;
    std::optional<std::size_t> column{};
    std::optional<setting> shared{};
    std::optional<field> by_name{};
    std::vector<series> own{}; ///< Read from that, for each unit.
    std::optional<bounds> range{};
    std::optional<field> time{}; ///< A time depends on those of the unit's earlier keys.
  };

  void require_energy(const settings& own, std::size_t member, std::string_view name) const;
  std::optional<source> read_source(const field& keys, const unit_key& key,
                                    scenario_data& data) const;
  void amend(std::size_t member, const field& keys, connection_names& grid, scenario_data& data);
  std::vector<const source*> sources_of(std::size_t member) const;
  void read_allowed_products(const problem& task);
  void read_listed_products(const problem& task);

  field entry_;
  const unit_type* type_;
  entry_members members_;
  const fleet_list* list_; ///< That of the members, or null.
  bool comes_closest_;
  std::shared_ptr<const step_model> own_model_;
  std::shared_ptr<const cohort::decoder> own_decoder_;
  std::optional<stays_in_horizon> dated_; ///< Where some of the list's stays have dates.
  std::vector<source> sources_;
  std::map<std::size_t, std::vector<source>> amended_; ///< By member. They win over the others.
  std::vector<std::size_t> products_;
  std::vector<std::optional<std::size_t>> listed_products_; ///< Empty without such a column.
  std::vector<std::optional<std::size_t>> behind_;          ///< For each unit.
};

} // namespace cohort::core
