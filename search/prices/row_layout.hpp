#pragma once

#include "search/prices/signals.hpp"

namespace cohort::core {

/// Which intervals' power each row of a coupling sums. A row's price holds in each of them.
///
/// A connection or a product has a row for each interval of its range. A peak charge has one for
/// each of its periods, and then one for its floor, which has no interval.
class row_layout {
public:
  row_layout(const problem_terms& task, coupling_id id);

  std::size_t size() const { return periods_ != nullptr ? periods_->size() + 1 : range_.count; }
  interval_range operator[](std::size_t row) const;

  std::optional<std::size_t> row_at(std::size_t t) const {
    if (periods_ != nullptr)
      return period_at(t);
    return t >= range_.first && t < range_.end() ? std::optional(t - range_.first) : std::nullopt;
  }

  /// Adds a multiple of each row's sum of a series over the horizon.
  void gather(std::span<const double> series, double times, schedule& rows) const;

  /// Adds a multiple of each row's number to its intervals in a series over the horizon.
  void spread(std::span<const double> rows, double times, std::span<double> series) const;

private:
  std::optional<std::size_t> period_at(std::size_t t) const;

  interval_range range_;
  const std::vector<interval_range>* periods_ = nullptr;
};

} // namespace cohort::core
