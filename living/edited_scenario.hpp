#pragma once

#include "config/scenario.hpp"

namespace cohort::core {

/// Whether a name is that of a unit whose entry has a `count` or a `list`.
using member_test = std::function<bool(std::string_view name)>;

/// A scenario's keys with all updates so far. It owns them, never changes, and keeps nothing that
/// has been replaced.
class edited_scenario {
public:
  /// It copies the nodes. `amended` has the keys of single members, by their names.
  edited_scenario(const field& root, load_options given, const yaml_node& amended = {},
                  std::set<std::string, std::less<>> removed = {});

  field root() const { return {*root_, file_}; }
  const yaml_node& amended() const { return *amended_; }
  const std::set<std::string, std::less<>>& removed() const { return removed_; }
  const load_options& additions() const { return additions_; }

  /// The same with an update, as `fleet_news::changes` describes it, that comes so many intervals
  /// after the scenario's start. Throws input_error.
  std::shared_ptr<const edited_scenario> with(const field& changes, const load_options& brought,
                                              std::uint32_t given_after,
                                              const member_test& is_member) const;

  /// The same without an entry of units, a unit of a user's own, or a member. Null if it has none
  /// of that name.
  std::shared_ptr<const edited_scenario> without(const std::string& name,
                                                 const member_test& is_member) const;

private:
  const yaml_node* copy(const yaml_node& node,
                        std::unordered_map<const yaml_node*, const yaml_node*>& copied,
                        std::set<std::string>& tables);

  std::filesystem::path file_;
  load_options additions_;
  std::set<std::string, std::less<>> removed_;
  std::set<std::filesystem::path> other_files_; ///< From which updates came.
  yaml_document nodes_;
  const yaml_node* root_ = nullptr;
  const yaml_node* amended_ = nullptr;
};

} // namespace cohort::core
