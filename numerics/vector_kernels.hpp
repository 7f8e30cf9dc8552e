// Highway includes this once for each instruction set, so its guard toggles. At most four lanes
// are used, so that AVX2 and AVX-512 round alike.

#if defined(COHORT_VECTOR_KERNELS) == defined(HWY_TARGET_TOGGLE)
#ifdef COHORT_VECTOR_KERNELS
#undef COHORT_VECTOR_KERNELS
#else
#define COHORT_VECTOR_KERNELS
#endif

#include "numerics/vectors.hpp"

#include <hwy/highway.h>

#include <cstddef>

HWY_BEFORE_NAMESPACE();
namespace cohort::core::vectors::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using doubles = hn::CappedTag<double, vector_lanes>;

template <class D>
HWY_INLINE double sum_of(D d, hn::Vec<D> lanes) {
  return hn::GetLane(hn::SumOfLanes(d, lanes));
}

/// Calls `run(d)` with the tag of a vector that so many numbers fill at least once.
template <class Run>
HWY_INLINE void with_lanes_for(std::size_t count, Run run) {
  if (count >= hn::Lanes(doubles{}))
    run(doubles{});
  else if (count > 0)
    run(hn::CappedTag<double, 1>{});
}

/// Calls `visit(first, is_new)` for vectors that cover so many numbers and no more. The last one
/// overlaps the one before, and `is_new` sets those of its lanes to 0.
template <class D, class Visit>
HWY_INLINE void for_each_vector(D d, std::size_t count, Visit visit) {
  const auto last = count - hn::Lanes(d);
  std::size_t i = 0;
  for (; i < last; i += hn::Lanes(d))
    visit(i, [](auto lanes) HWY_ATTR { return lanes; });
  visit(last,
        [&](auto lanes) HWY_ATTR { return hn::IfThenZeroElse(hn::FirstN(d, i - last), lanes); });
}

/// Adds the vector `part(first)` to the numbers from `first` on, for all of at least a vector's
/// numbers. The last one overlaps the one before, and is worked out before that is written.
template <class D, class Part>
HWY_INLINE void add_vectors(D d, double* to, std::size_t count, Part part) {
  const auto last = count - hn::Lanes(d);
  const auto last_sum = hn::Add(part(last), hn::LoadU(d, to + last));
  for (std::size_t i = 0; i < last; i += hn::Lanes(d))
    hn::StoreU(hn::Add(part(i), hn::LoadU(d, to + i)), d, to + i);
  hn::StoreU(last_sum, d, to + last);
}

HWY_INLINE void add_multiple(double* HWY_RESTRICT to, const double* HWY_RESTRICT from,
                             std::size_t count, double factor) {
  with_lanes_for(count, [&](auto d) HWY_ATTR {
    add_vectors(d, to, count, [&](std::size_t i) HWY_ATTR {
      return hn::Mul(hn::Set(d, factor), hn::LoadU(d, from + i));
    });
  });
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

} // namespace cohort::core::vectors::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
