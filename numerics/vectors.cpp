#include "numerics/vectors.hpp"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numerics/vectors.cpp"
#include <hwy/foreach_target.h>

#include "numerics/vector_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace cohort::core::vectors::HWY_NAMESPACE {

double run_dot(std::span<const double> one, const double* other) {
  return dot(one.data(), other, one.size());
}

double run_absolute_dot(std::span<const double> one, const double* other) {
  double sum = 0;
  with_lanes_for(one.size(), [&](auto d) HWY_ATTR {
    auto sums = hn::Zero(d);
    for_each_vector(d, one.size(), [&](std::size_t i, auto is_new) HWY_ATTR {
      sums =
          hn::Add(sums, is_new(hn::Abs(hn::Mul(hn::LoadU(d, &one[i]), hn::LoadU(d, other + i)))));
    });
    sum = sum_of(d, sums);
  });
  return sum;
}

void run_add_multiple(std::span<double> to, const double* from, double factor) {
  add_multiple(to.data(), from, to.size(), factor);
}

extent run_extent(std::span<const double> numbers) {
  extent found;
  with_lanes_for(numbers.size(), [&](auto d) HWY_ATTR {
    auto least = hn::Zero(d);
    auto most = least;
    auto below = least;
    auto above = least;
    for_each_vector(d, numbers.size(), [&](std::size_t i, auto is_new) HWY_ATTR {
      const auto own = is_new(hn::LoadU(d, &numbers[i]));
      least = hn::Min(least, own);
      most = hn::Max(most, own);
      below = hn::Add(below, hn::IfThenZeroElse(hn::Gt(own, hn::Zero(d)), own));
      above = hn::Add(above, hn::IfThenZeroElse(hn::Lt(own, hn::Zero(d)), own));
    });
    found = {hn::GetLane(hn::MinOfLanes(d, least)), hn::GetLane(hn::MaxOfLanes(d, most)),
             sum_of(d, below), sum_of(d, above)};
  });
  return found;
}

} // namespace cohort::core::vectors::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cohort::core {
namespace vectors {

HWY_EXPORT(run_dot);
HWY_EXPORT(run_absolute_dot);
HWY_EXPORT(run_add_multiple);
HWY_EXPORT(run_extent);

} // namespace vectors

using namespace vectors;

double dot_product(std::span<const double> one, const double* other) {
  return HWY_DYNAMIC_DISPATCH(run_dot)(one, other);
}

double absolute_dot_product(std::span<const double> one, const double* other) {
  return HWY_DYNAMIC_DISPATCH(run_absolute_dot)(one, other);
}

void add_multiple(std::span<double> to, const double* from, double factor) {
  HWY_DYNAMIC_DISPATCH(run_add_multiple)(to, from, factor);
}

extent extent_of(std::span<const double> numbers) {
  return HWY_DYNAMIC_DISPATCH(run_extent)(numbers);
}

} // namespace cohort::core
#endif
