// Highway includes this once for each instruction set, so its guard toggles. At most four lanes
// are used, so that AVX2 and AVX-512 round alike.

#if defined(COHORT_VECTOR_KERNELS) == defined(HWY_TARGET_TOGGLE)
#ifdef COHORT_VECTOR_KERNELS
#undef COHORT_VECTOR_KERNELS
#else
#define COHORT_VECTOR_KERNELS
#endif

#include <hwy/highway.h>

#include <cstddef>

HWY_BEFORE_NAMESPACE();
namespace cohort::core::vectors::HWY_NAMESPACE {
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

} // namespace cohort::core::vectors::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
