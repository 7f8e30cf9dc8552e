#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

namespace cohort::core {

/// The values of the latest lineups, by their fingerprints.
class recalled_values {
public:
  explicit recalled_values(std::size_t most) : most_(most) {}

  std::optional<double> find(std::uint64_t fingerprint) const {
    const auto at = std::ranges::find(entries_, fingerprint, &entry::fingerprint);
    return at == entries_.end() ? std::nullopt : std::optional{at->value};
  }

  /// A lineup that is new takes the place of the oldest.
  void add(std::uint64_t fingerprint, double value) {
    const auto at = std::ranges::find(entries_, fingerprint, &entry::fingerprint);
    if (at != entries_.end())
      at->value = value;
    else if (entries_.size() < most_)
      entries_.push_back({fingerprint, value});
    else
      entries_[replaced_++ % most_] = {fingerprint, value};
  }

private:
  struct entry {
    std::uint64_t fingerprint = 0;
    double value = 0;
  };

  std::size_t most_;
  std::vector<entry> entries_;
  std::size_t replaced_ = 0;
};

} // namespace cohort::core
