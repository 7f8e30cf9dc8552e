#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

namespace cohort::core {

/// Finds things by the names that another file has for them. They outlive it.
class name_index {
public:
  explicit name_index(const auto& all) {
    for (const auto& named : all)
      exact_.emplace(named.name, exact_.size());
  }

  /// The position of this name, or else of the only one that differs from it in no more than letter
  /// case and the encoding of accents.
  std::optional<std::size_t> find(std::string_view name);

private:
  std::unordered_map<std::string_view, std::size_t> exact_;
  std::unordered_multimap<std::string, std::size_t> loose_; ///< Empty until a name is missed.
};

} // namespace cohort::core
