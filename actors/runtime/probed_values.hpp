#pragma once

#include <cstdint>
#include <mutex>
#include <optional>
#include <unordered_map>

namespace cohort::core {

/// The values of a simulation's latest probes. Each follows from its key alone, so a probe that
/// finds its value here gives the answer that its group would have. Any thread may use it.
class probed_values {
public:
  std::optional<double> find(std::uint64_t key) const {
    const std::scoped_lock lock{guard_};
    const auto known = values_.find(key);
    return known == values_.end() ? std::nullopt : std::optional{known->second};
  }

  void add(std::uint64_t key, double value) {
    const std::scoped_lock lock{guard_};
    values_.emplace(key, value);
  }

  /// Call it only while no probe is at work, or what is found would depend on the threads.
  void trim() {
    constexpr std::size_t most = 200'000;
    const std::scoped_lock lock{guard_};
    if (values_.size() > most)
      values_.clear();
  }

private:
  mutable std::mutex guard_;
  std::unordered_map<std::uint64_t, double> values_;
};

} // namespace cohort::core
