#pragma once

#include "search/flexibility.hpp"

#include <algorithm>

namespace cohort::core {

/// A schedule that is seldom read. Packed, it leaves out the zeros at both of its ends, which for a
/// car are most of the horizon.
class packed_schedule {
public:
  packed_schedule() = default;
  explicit packed_schedule(shared_schedule whole) : whole_(std::move(whole)) {}

  explicit operator bool() const { return whole_ || intervals_ > 0; }

  /// Null if there is none.
  shared_schedule get() const {
    if (intervals_ == 0)
      return whole_;
    schedule power_kw(intervals_);
    std::ranges::copy(part_kw_, power_kw.begin() + first_);
    return std::make_shared<const schedule>(std::move(power_kw));
  }

  /// Does nothing unless that frees at least a third of its memory.
  void pack() {
    if (whole_.use_count() != 1)
      return;
    auto part_kw = without_leading_zeros(*whole_);
    const auto first = whole_->size() - part_kw.size();
    while (!part_kw.empty() && part_kw.back() == 0)
      part_kw = part_kw.first(part_kw.size() - 1);
    if (3 * part_kw.size() > 2 * whole_->size())
      return;
    part_kw_.assign(part_kw.begin(), part_kw.end());
    first_ = static_cast<std::uint32_t>(first);
    intervals_ = static_cast<std::uint32_t>(whole_->size());
    whole_.reset();
  }

private:
  shared_schedule whole_;
  schedule part_kw_;
  std::uint32_t first_ = 0;
  std::uint32_t intervals_ = 0; ///< Unless it is packed, 0.
};

} // namespace cohort::core
