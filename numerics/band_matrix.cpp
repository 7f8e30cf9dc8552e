#include "numerics/band_matrix.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numerics/band_matrix.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cohort::core::banded::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using doubles = hn::CappedTag<double, 4>;

HWY_INLINE void add_multiple(double* HWY_RESTRICT to, const double* HWY_RESTRICT from,
                             std::size_t count, double factor) {
  const doubles d;
  const auto times = hn::Set(d, factor);
  std::size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d))
    hn::StoreU(hn::Add(hn::Mul(times, hn::LoadU(d, from + i)), hn::LoadU(d, to + i)), d, to + i);
  for (; i < count; ++i)
    to[i] += factor * from[i];
}

HWY_INLINE double dot(const double* a, const double* b, std::size_t count) {
  const doubles d;
  const auto lanes = hn::Lanes(d);
  const auto product = [&](std::size_t at)
                           HWY_ATTR { return hn::Mul(hn::LoadU(d, a + at), hn::LoadU(d, b + at)); };
  auto sums = hn::Zero(d);
  std::size_t i = 0;
  for (; i + 4 * lanes <= count; i += 4 * lanes)
    sums = hn::Add(sums, hn::Add(hn::Add(product(i), product(i + lanes)),
                                 hn::Add(product(i + 2 * lanes), product(i + 3 * lanes))));
  for (; i + lanes <= count; i += lanes)
    sums = hn::Add(sums, product(i));
  double sum = hn::GetLane(hn::SumOfLanes(d, sums));
  for (; i < count; ++i)
    sum += a[i] * b[i];
  return sum;
}

void run_add_outer(band_matrix& sum, std::size_t first, std::span<const double> values,
                   double factor) {
  // Most values are 0, in no pattern that a branch could predict.
  std::array<std::uint16_t, band_matrix::longest_outer> others;
  std::size_t count = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    others[count] = static_cast<std::uint16_t>(i);
    count += values[i] != 0 ? 1 : 0;
  }
  if (count == 0)
    return;
  const std::size_t lead = others[0];
  if (const auto width = others[count - 1] + 1 - lead; width > sum.band || sum.lower.empty())
    sum.widen(width);
  const doubles d;
  const double* from = &values[lead];
  for (std::size_t k = 0; k < count; ++k) {
    const std::size_t length = others[k] + 1 - lead;
    double* to = &sum.at(first + others[k], first + lead);
    const double times = factor * values[others[k]];
    if (length < hn::Lanes(d)) {
      add_multiple(to, from, length, times);
      continue;
    }
    // The last vector overlaps the one before, and is worked out before that is written.
    const auto added = [&](std::size_t at) HWY_ATTR {
      return hn::Add(hn::Mul(hn::Set(d, times), hn::LoadU(d, from + at)), hn::LoadU(d, to + at));
    };
    const auto last_at = length - hn::Lanes(d);
    const auto last = added(last_at);
    for (std::size_t i = 0; i < last_at; i += hn::Lanes(d))
      hn::StoreU(added(i), d, to + i);
    hn::StoreU(last, d, to + last_at);
  }
}

void run_add(band_matrix& sum, const band_matrix& other) {
  if (sum.band == other.band)
    return add_multiple(sum.lower.data(), other.lower.data(), sum.lower.size(), 1);
  for (std::size_t r = 0; r < other.size; ++r) {
    const auto first = other.first_column(r);
    add_multiple(&sum.at(r, first), &other.lower[other.offset(r)], r + 1 - first, 1);
  }
}

double run_dot(std::span<const double> one, const double* other) {
  return dot(one.data(), other, one.size());
}

void run_solve(band_matrix& factor, std::span<const double> diagonal, std::vector<double>& x) {
  std::vector<double> per_pivot(factor.size);
  for (std::size_t r = 0; r < factor.size; ++r) {
    // The zeros that a row begins with stay zeros.
    auto first = factor.first_column(r);
    while (first < r && factor.at(r, first) == 0)
      ++first;
    double* row = &factor.at(r, first);
    for (auto c = first; c < r; ++c)
      row[c - first] = (row[c - first] - dot(row, &factor.at(c, first), c - first)) * per_pivot[c];
    // The matrix is a sum of many rounded terms, and may be indefinite by as much.
    const double rest = row[r - first] + diagonal[r] - dot(row, row, r - first);
    per_pivot[r] = 1 / std::sqrt(std::max(rest, 1e-13 * diagonal[r]));
    x[r] = (x[r] - dot(row, &x[first], r - first)) * per_pivot[r];
  }
  for (auto r = factor.size; r-- > 0;) {
    const auto first = factor.first_column(r);
    x[r] *= per_pivot[r];
    add_multiple(&x[first], &factor.at(r, first), r - first, -x[r]);
  }
}

} // namespace cohort::core::banded::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cohort::core {
namespace banded {

HWY_EXPORT(run_add_outer);
HWY_EXPORT(run_add);
HWY_EXPORT(run_dot);
HWY_EXPORT(run_solve);

} // namespace banded

using namespace banded;

void band_matrix::widen(std::size_t width) {
  if (width <= band && !lower.empty())
    return;
  constexpr std::size_t step = 16; // so that it is not laid out anew for each unit
  band_matrix wider{size, std::min(size, std::max(band, (width + step - 1) / step * step))};
  wider.lower.resize(wider.offset(size));
  if (!lower.empty())
    HWY_DYNAMIC_DISPATCH(run_add)(wider, *this);
  *this = std::move(wider);
}

void band_matrix::add(const band_matrix& other) {
  if (other.lower.empty())
    return;
  widen(other.band);
  HWY_DYNAMIC_DISPATCH(run_add)(*this, other);
}

void band_matrix::add_outer(std::size_t first, std::span<const double> values, double factor) {
  HWY_DYNAMIC_DISPATCH(run_add_outer)(*this, first, values, factor);
}

std::vector<double> band_matrix::solve(std::span<const double> diagonal,
                                       std::vector<double> right) const {
  auto factor = *this;
  factor.widen(1);
  HWY_DYNAMIC_DISPATCH(run_solve)(factor, diagonal, right);
  return right;
}

double dot_product(std::span<const double> one, const double* other) {
  return HWY_DYNAMIC_DISPATCH(run_dot)(one, other);
}

} // namespace cohort::core
#endif
