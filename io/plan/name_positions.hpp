#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace cohort::core {

/// Finds units or products by their exact names, which differ and outlive it. It is one array with
/// open addressing, as a node for each of a million names takes a second.
class name_positions {
public:
  explicit name_positions(const auto& all) : slots_(2 * all.size() + 1, vacant) {
    names_.reserve(all.size());
    for (const auto& named : all) {
      slots_[slot_of(named.name)] = static_cast<std::uint32_t>(names_.size());
      names_.emplace_back(named.name);
    }
  }

  std::optional<std::size_t> find(std::string_view name) const {
    const auto position = slots_[slot_of(name)];
    return position == vacant ? std::nullopt : std::optional<std::size_t>(position);
  }

private:
  static constexpr auto vacant = ~std::uint32_t{0};

  std::size_t slot_of(std::string_view name) const {
    auto slot = std::hash<std::string_view>{}(name) % slots_.size();
    while (slots_[slot] != vacant && names_[slots_[slot]] != name)
      slot = (slot + 1) % slots_.size();
    return slot;
  }

  std::vector<std::uint32_t> slots_;
  std::vector<std::string_view> names_;
};

} // namespace cohort::core
