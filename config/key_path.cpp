#include "config/key_path.hpp"

#include "config/suggestion.hpp"
#include "io/text.hpp"

#include <fmt/core.h>

namespace cohort::core {
namespace {

const yaml_node* value_under(const yaml_node& mapping, std::string_view key) {
  const auto at = mapping.position_of(key);
  return at ? mapping.items[*at] : nullptr;
}

/// Empty for an item that has none.
std::string_view name_of_item(const yaml_node& item) {
  const auto* name = value_under(item, "name");
  if (const auto* list = value_under(item, "list"); name == nullptr && list != nullptr)
    name = list->keys.empty() ? list : value_under(*list, "file");
  return name != nullptr ? trimmed(name->text) : "";
}

/// Copies the nodes along the path, since an alias may share them.
class path_setter {
public:
  path_setter(yaml_document& document, std::string_view path, const field& value)
      : document_(document), path_(path), value_(value) {}

  /// `from` is where the rest of the path starts.
  void set_in(yaml_node& parent, std::size_t from) {
    const auto rest = path_.substr(from);
    auto step = rest.substr(0, rest.find('.'));
    if (step.empty())
      refuse("a key is missing before or after a dot");
    if (parent.is == yaml_node::shape::scalar)
      refuse(fmt::format("{} is the single value {}, which has no keys; give it as a whole",
                         way_to(from), in_quotes(parent.text)));
    const auto at = static_cast<std::ptrdiff_t>(parent.is == yaml_node::shape::list
                                                    ? find_item(parent, from, step)
                                                    : find_key(parent, step));
    auto& child = parent.items.begin()[at];
    if (step.size() < rest.size()) {
      auto& copy = document_.add(*child);
      child = &copy;
      set_in(copy, from + step.size() + 1);
      // The way to a key that was not there.
      if (copy.items.empty() && copy.file != nullptr)
        remove(parent, at);
    } else if (value_.is_nothing()) {
      remove(parent, at);
    } else {
      child = &placed(value_.node());
      if (!parent.keys.empty())
        parent.keys.begin()[at] = &key_for(step);
    }
  }

private:
  [[noreturn]] void refuse(const std::string& cause) const {
    value_.fail(fmt::format("cannot vary {}: {}", in_quotes(path_), cause));
  }

  std::string_view way_to(std::size_t from) const {
    return from == 0 ? "the scenario" : path_.substr(0, from - 1);
  }

  const yaml_node& placed(yaml_node node) {
    node.file = &value_.file();
    node.line = value_.where().line;
    return document_.add(std::move(node));
  }

  const yaml_node& key_for(std::string_view step) {
    return placed({.is = yaml_node::shape::scalar, .text = std::string(step)});
  }

  static void remove(yaml_node& parent, std::ptrdiff_t at) {
    parent.items.erase(parent.items.begin() + at);
    if (!parent.keys.empty())
      parent.keys.erase(parent.keys.begin() + at);
  }

  std::size_t find_key(yaml_node& mapping, std::string_view key) {
    mapping.is = yaml_node::shape::mapping;
    if (const auto at = mapping.position_of(key))
      return *at;
    mapping.keys.push_back(&key_for(key));
    mapping.items.push_back(&placed({}));
    return mapping.keys.size() - 1;
  }

  /// A name may have dots, so `step` grows to the longest name that the path goes on with.
  std::size_t find_item(const yaml_node& list, std::size_t from, std::string_view& step) const {
    const auto rest = path_.substr(from);
    words names;
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < list.items.size(); ++i)
      if (const auto name = name_of_item(*list.items[i]); !name.empty()) {
        names.push_back(name);
        if (name.size() >= step.size() && rest.starts_with(name) &&
            (name.size() == rest.size() || rest[name.size()] == '.')) {
          step = name;
          found = i;
        }
      }
    if (std::ranges::count(names, step) > 1)
      refuse(fmt::format("{} has {} more than once; give its position from 0", way_to(from),
                         in_quotes(step)));
    if (found)
      return *found;
    const auto position = plain_number<std::size_t>(step);
    if (!position || *position >= list.items.size())
      refuse(fmt::format("{} has no entry {}; {}", way_to(from), in_quotes(step),
                         position || names.empty()
                             ? fmt::format("it has {}, counted from 0", list.items.size())
                             : suggestion(step, names)));
    return *position;
  }

  yaml_document& document_;
  std::string_view path_;
  const field& value_;
};

} // namespace

void set_at_path(yaml_document& document, std::string_view path, const field& value) {
  path_setter(document, path, value).set_in(document.root(), 0);
}

} // namespace cohort::core
