#pragma once

#include <cstdint>
#include <deque>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace cohort::core {

struct yaml_node {
  enum class shape { nothing, scalar, list, mapping };

  shape is = shape::nothing;
  /// So many intervals after the scenario's start it was put in. Its lists and times count from
  /// then.
  std::uint32_t given_after = 0;
  std::size_t line = 0;
  std::string text{};                    ///< Of a scalar.
  std::vector<const yaml_node*> keys{};  ///< Of a mapping: scalars, all different.
  std::vector<const yaml_node*> items{}; ///< A list's items, or the value of each key.
  /// Of a node that was put in from another file, and of all that it holds.
  const std::filesystem::path* file = nullptr;

  /// A key's position among `keys`.
  std::optional<std::size_t> position_of(std::string_view key) const;
};

/// A YAML file as a tree. An alias is the node that it names, and `<<` keys are merged.
class yaml_document {
public:
  /// Throws input_error for bad syntax, a duplicate key, and whatever is beyond the limits.
  explicit yaml_document(const std::filesystem::path& file);

  /// The same for what such a file would hold.
  yaml_document(std::string bytes, const std::filesystem::path& file);

  /// An empty mapping.
  yaml_document() : nodes_{{.is = yaml_node::shape::mapping}} {}

  yaml_document(const yaml_document&) = delete;
  yaml_document& operator=(const yaml_document&) = delete;

  const yaml_node& root() const { return nodes_.front(); }
  yaml_node& root() { return nodes_.front(); }

  /// Keeps a node, for others to point to.
  yaml_node& add(yaml_node node) { return nodes_.emplace_back(std::move(node)); }

private:
  std::deque<yaml_node> nodes_;
};

} // namespace cohort::core
