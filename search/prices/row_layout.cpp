#include "search/prices/row_layout.hpp"

#include "numerics/vectors.hpp"

#include <algorithm>

namespace cohort::core {

row_layout::row_layout(const problem_terms& task, coupling_id id) {
  if (const auto* charge = charge_of(task, id)) {
    range_ = {0, task.intervals};
    periods_ = charge->periods.get();
  } else {
    range_ = range_of(task, id);
  }
}

interval_range row_layout::operator[](std::size_t row) const {
  if (periods_ == nullptr)
    return {range_.first + row, 1};
  return row < periods_->size() ? (*periods_)[row] : interval_range{range_.end() - 1, 0};
}

std::optional<std::size_t> row_layout::period_at(std::size_t t) const {
  const auto found = std::ranges::upper_bound(*periods_, t, {}, &interval_range::end);
  if (found == periods_->end() || found->first > t)
    return std::nullopt;
  return found - periods_->begin();
}

void row_layout::gather(std::span<const double> series, double times, schedule& rows) const {
  if (periods_ == nullptr)
    return add_multiple(rows, &series[range_.first], times);
  for (std::size_t row = 0; const auto& period : *periods_) {
    for (auto t = period.first; t < period.end(); ++t)
      rows[row] += times * series[t];
    ++row;
  }
}

void row_layout::spread(std::span<const double> rows, double times,
                        std::span<double> series) const {
  if (periods_ == nullptr)
    return add_multiple(series.subspan(range_.first, range_.count), rows.data(), times);
  for (std::size_t row = 0; const auto& period : *periods_) {
    for (auto t = period.first; t < period.end(); ++t)
      series[t] += times * rows[row];
    ++row;
  }
}

} // namespace cohort::core
