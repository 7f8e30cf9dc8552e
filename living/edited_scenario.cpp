#include "living/edited_scenario.hpp"

#include "io/text.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

using shape = yaml_node::shape;

const yaml_node* value_in(const yaml_node& mapping, std::string_view key) {
  const auto at = mapping.is == shape::mapping ? mapping.position_of(key) : std::nullopt;
  return at ? mapping.items[*at] : nullptr;
}

std::string_view name_in(const yaml_node& entry) {
  const auto* name = value_in(entry, "name");
  return name != nullptr ? trimmed(name->text) : "";
}

/// Null takes the key away.
void put(yaml_node& mapping, const yaml_node& key, const yaml_node* value) {
  const auto at = mapping.position_of(key.text);
  if (at && value != nullptr) {
    mapping.items[*at] = value;
  } else if (at) {
    mapping.keys.erase(mapping.keys.begin() + static_cast<std::ptrdiff_t>(*at));
    mapping.items.erase(mapping.items.begin() + static_cast<std::ptrdiff_t>(*at));
  } else if (value != nullptr) {
    mapping.keys.push_back(&key);
    mapping.items.push_back(value);
  }
}

/// Makes the nodes that differ from a scenario's after an update. They point to all others.
class merger {
public:
  merger(std::uint32_t given_after, const std::filesystem::path& file,
         std::map<std::string, std::string> renamed_tables)
      : given_after_(given_after), file_(file), renamed_(std::move(renamed_tables)) {}

  yaml_node& copy_of(const yaml_node* node, shape otherwise) {
    return made_.add(node != nullptr && node->is == otherwise
                         ? *node
                         : yaml_node{.is = otherwise, .given_after = given_after_});
  }

  /// The node and all that it holds, as given now.
  const yaml_node& stamped(const yaml_node& node) {
    if (const auto known = stamped_.find(&node); known != stamped_.end())
      return *known->second;
    auto& own = made_.add(node);
    own.given_after = given_after_;
    own.file = node.file != nullptr ? node.file : &file_;
    if (const auto table = renamed_.find(own.text); table != renamed_.end()) {
      own.text = table->second;
      named_tables.insert(table->first);
    }
    for (auto& item : own.items)
      item = &stamped(*item);
    return *(stamped_[&node] = &own);
  }

  /// A single value that is given again stays as it was.
  const yaml_node& key_by_key(const yaml_node* before, const field& changes) {
    if (!changes.is_mapping())
      changes.reject("be a mapping of keys to values");
    auto& merged = copy_of(before, shape::mapping);
    for (std::size_t i = 0; const auto* key : changes.node().keys) {
      const auto& value = *changes.node().items[i++];
      const auto* known = value_in(merged, key->text);
      if (known == nullptr || known->is != shape::scalar || value.is != shape::scalar ||
          known->text != value.text || renamed_.contains(value.text))
        put(merged, *key, value.is == shape::nothing ? nullptr : &stamped(value));
    }
    return merged;
  }

  /// An entry that is no new one of `units` goes to `amended` if it is a member's.
  const yaml_node& by_names(const yaml_node* before, const field& changes, std::string_view noun,
                            const member_test& is_member, yaml_node& amended) {
    auto& merged = copy_of(before, shape::list);
    std::unordered_map<std::string_view, std::size_t> known;
    for (std::size_t i = 0; i < merged.items.size(); ++i)
      known.emplace(name_in(*merged.items[i]), i);
    known.erase("");
    for (const auto& item : changes.items()) {
      const auto entry = item.as_owner(noun);
      const auto name = name_in(entry.node());
      if (const auto found = known.find(name); found != known.end()) {
        auto& own = merged.items[found->second];
        refuse_first_states(own, entry);
        own = &key_by_key(own, entry);
      } else if (noun == "unit" && !entry.find("type") && !entry.find("model") && is_member(name)) {
        const auto* own = value_in(amended, name);
        refuse_first_states(own, entry);
        put(amended, entry.at("name").node(), &key_by_key(own, entry));
      } else {
        merged.items.push_back(&stamped(entry.node()));
      }
    }
    return merged;
  }

  std::set<std::string> named_tables; ///< Those of the renamed that the update has named.

private:
  /// A car's `soc` is also what it comes back with each time.
  static void refuse_first_states(const yaml_node* before, const field& entry) {
    const auto has = [&](std::string_view key) {
      return entry.find(key) || (before != nullptr && value_in(*before, key) != nullptr);
    };
    for (const auto* key : {"soc", "initial_kw"}) {
      const auto given = entry.find(key);
      const auto* known = before != nullptr ? value_in(*before, key) : nullptr;
      if (given && (known == nullptr || known->text != given->node().text) && !has("arrive"))
        given->complain("is where the unit has started, and the fleet has moved on from there; "
                        "give it as a measured state");
    }
  }

  std::uint32_t given_after_;
  const std::filesystem::path& file_;
  std::map<std::string, std::string> renamed_;
  yaml_document made_;
  std::unordered_map<const yaml_node*, const yaml_node*> stamped_;
};

/// What has named an earlier table of the same name keeps that one.
std::map<std::string, std::string> free_names(const held_tables& brought, const held_tables& held) {
  std::map<std::string, std::string> renamed;
  for (const auto& [name, rows] : brought) {
    auto& own = renamed[name] = name;
    for (int k = 2; held.contains(own) || (own != name && brought.contains(own)); ++k)
      own = fmt::format("{} ({})", name, k);
  }
  return renamed;
}

} // namespace

edited_scenario::edited_scenario(const field& root, load_options given, const yaml_node& amended,
                                 std::set<std::string, std::less<>> removed)
    : file_(root.file()), additions_(std::move(given)), removed_(std::move(removed)) {
  std::unordered_map<const yaml_node*, const yaml_node*> copied;
  std::set<std::string> named;
  root_ = copy(root.node(), copied, named);
  amended_ = copy(amended, copied, named);
  std::erase_if(additions_.tables, [&](const auto& table) { return !named.contains(table.first); });
}

const yaml_node*
edited_scenario::copy(const yaml_node& node,
                      std::unordered_map<const yaml_node*, const yaml_node*>& copied,
                      std::set<std::string>& tables) {
  const bool may_be_shared = !node.items.empty();
  if (const auto known = may_be_shared ? copied.find(&node) : copied.end(); known != copied.end())
    return known->second;
  auto& own = nodes_.add(node);
  if (node.file != nullptr)
    own.file = &*other_files_.insert(*node.file).first;
  if (additions_.tables.contains(trimmed(node.text)))
    tables.emplace(trimmed(node.text));
  for (auto* parts : {&own.keys, &own.items})
    for (auto& part : *parts)
      part = copy(*part, copied, tables);
  if (may_be_shared)
    copied.emplace(&node, &own);
  return &own;
}

std::shared_ptr<const edited_scenario> edited_scenario::with(const field& changes,
                                                             const load_options& brought,
                                                             std::uint32_t given_after,
                                                             const member_test& is_member) const {
  changes.allow_keys(scenario_keys());
  const auto renamed = free_names(brought.tables, additions_.tables);
  merger edit(given_after, changes.file(), renamed);
  auto& merged = edit.copy_of(root_, shape::mapping);
  auto& amended = edit.copy_of(amended_, shape::mapping);
  for (const auto* key : changes.node().keys) {
    const auto& name = key->text;
    const auto given = changes.at(name);
    const auto* before = value_in(merged, name);
    if (name == "horizon")
      given.complain("cannot change; the fleet's time moves it");
    if (given.is_nothing())
      put(merged, *key, nullptr);
    else if (name == "market" || name == "negotiation")
      put(merged, *key, &edit.key_by_key(before, given));
    else if (name == "units" || name == "products" || name == "connections")
      put(merged, *key,
          &edit.by_names(before, given, std::string_view(name).substr(0, name.size() - 1),
                         is_member, amended));
    else
      put(merged, *key, &edit.stamped(given.node()));
  }

  auto all = additions_;
  for (const auto& [name, rows] : brought.tables)
    all.tables[edit.named_tables.contains(name) ? renamed.at(name) : name] = rows;
  for (const auto& [name, code] : brought.code)
    all.code.insert_or_assign(name, code);
  for (const auto& [name, own] : brought.own_decoders)
    all.own_decoders[name] = own;
  all.own_units.insert(all.own_units.end(), brought.own_units.begin(), brought.own_units.end());
  return std::make_shared<const edited_scenario>(field(merged, file_), std::move(all), amended,
                                                 removed_);
}

std::shared_ptr<const edited_scenario>
edited_scenario::without(const std::string& name, const member_test& is_member) const {
  auto merged = *root_;
  auto amended = *amended_;
  auto all = additions_;
  auto removed = removed_;
  yaml_node units;
  auto count = std::erase_if(all.own_units, [&](const own_unit& own) { return own.name == name; });
  if (const auto at = merged.position_of("units"); at && !name.empty()) {
    units = *merged.items[*at];
    count += std::erase_if(units.items, [&](const auto* entry) { return name_in(*entry) == name; });
    merged.items[*at] = &units;
  }
  if (count == 0 && (!is_member(name) || !removed.insert(name).second))
    return nullptr;
  put(amended, {.text = name}, nullptr);
  all.own_decoders.erase(name);
  return std::make_shared<const edited_scenario>(field(merged, file_), std::move(all), amended,
                                                 std::move(removed));
}

} // namespace cohort::core
