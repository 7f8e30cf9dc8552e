#include "numerics/skyline_matrix.hpp"

#include <algorithm>
#include <cmath>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numerics/skyline_matrix.cpp"
#include <hwy/foreach_target.h>

#include "numerics/vector_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace cohort::core::vectors::HWY_NAMESPACE {

void run_add_outer_rows(skyline_matrix& sum, std::size_t first, std::span<const double> values,
                        double factor) {
  for (std::size_t i = 0; i < values.size(); ++i)
    if (values[i] != 0)
      add_multiple(&sum.at(first + i, first), values.data(), i + 1, factor * values[i]);
}

/// Row by row. Each row of the factor is 0 outside a span of columns, which the products keep to.
void run_eliminate(skyline_matrix& factor, std::span<const double> diagonal, std::span<double> x,
                   std::span<double> per_pivot) {
  const auto count = diagonal.size();
  std::vector<std::pair<std::size_t, std::size_t>> spans(factor.size());
  const auto product = [&](std::size_t one, std::size_t other) HWY_ATTR {
    const auto from = std::max(spans[one].first, spans[other].first);
    const auto to = std::min(spans[one].second, spans[other].second);
    return from < to ? dot(&factor.at(one, from), &factor.at(other, from), to - from) : 0;
  };
  for (std::size_t r = 0; r < factor.size(); ++r) {
    auto& [from, to] = spans[r] = {r, r};
    for (auto c = factor.first_column(r); c < std::min(r, count); ++c) {
      double& entry = factor.at(r, c);
      entry = (entry - product(r, c)) * per_pivot[c];
      if (entry != 0)
        spans[r] = {std::min(from, c), c + 1};
    }
    x[r] -= dot(&factor.at(r, from), &x[from], to - from);
    for (auto c = std::max(factor.first_column(r), count); c <= r; ++c)
      factor.at(r, c) -= product(r, c);
    if (r >= count)
      continue;
    // The matrix is a sum of many rounded terms, and may be indefinite by as much.
    const double pivot = factor.at(r, r) + diagonal[r] - product(r, r);
    per_pivot[r] = 1 / std::sqrt(std::max(pivot, 1e-13 * (factor.at(r, r) + diagonal[r])));
    x[r] *= per_pivot[r];
  }
}

void run_substitute(const skyline_matrix& factor, std::span<const double> per_pivot,
                    std::span<double> x) {
  for (auto r = factor.size(); r-- > 0;) {
    const auto first = factor.first_column(r);
    if (r < per_pivot.size())
      x[r] *= per_pivot[r];
    if (const auto end = std::min(r, per_pivot.size()); first < end)
      add_multiple(&x[first], factor.row(r).data(), end - first, -x[r]);
  }
}

} // namespace cohort::core::vectors::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cohort::core {
namespace vectors {

HWY_EXPORT(run_add_outer_rows);
HWY_EXPORT(run_eliminate);
HWY_EXPORT(run_substitute);

} // namespace vectors

using namespace vectors;

skyline_matrix::skyline_matrix(std::vector<std::size_t> first_columns)
    : first_(std::move(first_columns)) {
  std::size_t stored = 0;
  origins_.reserve(size());
  for (std::size_t r = 0; r < size(); ++r) {
    origins_.push_back(stored - first_[r]);
    stored += r + 1 - first_[r];
  }
  entries_.resize(stored);
}

bool skyline_matrix::is_well_formed() const {
  std::size_t stored = 0;
  for (std::size_t r = 0; r < size(); stored += r + 1 - first_[r], ++r)
    if (first_[r] > r || origins_.size() != size() || origins_[r] != stored - first_[r])
      return false;
  return entries_.size() == stored &&
         std::ranges::all_of(entries_, [](double entry) { return std::isfinite(entry); });
}

void skyline_matrix::add_outer(std::size_t first, std::span<const double> values, double factor) {
  HWY_DYNAMIC_DISPATCH(run_add_outer_rows)(*this, first, values, factor);
}

void skyline_matrix::eliminate(std::span<const double> diagonal, std::span<double> right) {
  per_pivot_.resize(diagonal.size());
  HWY_DYNAMIC_DISPATCH(run_eliminate)(*this, diagonal, right, per_pivot_);
}

void skyline_matrix::substitute(std::span<double> x) const {
  HWY_DYNAMIC_DISPATCH(run_substitute)(*this, per_pivot_, x);
}

void skyline_matrix::eliminate_next(std::size_t unknown, std::span<double> right) {
  std::vector<double> column(size() - unknown - 1);
  for (auto r = unknown + 1; r < size(); ++r)
    column[r - unknown - 1] = first_[r] <= unknown ? at(r, unknown) : 0;
  const double pivot = at(unknown, unknown);
  add_outer(unknown + 1, column, -1 / pivot);
  for (auto r = unknown + 1; r < size(); ++r)
    right[r] -= column[r - unknown - 1] * right[unknown] / pivot;
}

void skyline_matrix::substitute_next(std::size_t unknown, std::span<double> x) const {
  for (auto r = unknown + 1; r < size(); ++r)
    if (first_[r] <= unknown)
      x[unknown] -= row(r)[unknown - first_[r]] * x[r];
  x[unknown] /= row(unknown).back();
}

} // namespace cohort::core
#endif
