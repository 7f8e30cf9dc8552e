#include "decoders/score_kernel.hpp"

#include <limits>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decoders/score_kernel.cpp"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cohort::kernel::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Four vectors are summed side by side, to hide the latency of an addition.
using floats = hn::CappedTag<float, block / 4>;
using vector = hn::Vec<floats>;

constexpr std::size_t prefetch_bytes = 2048;

HWY_INLINE vector widen(const std::int8_t* codes) {
  const hn::Rebind<std::int8_t, floats> bytes;
  const hn::Rebind<std::int32_t, floats> words;
  return hn::ConvertTo(floats{}, hn::PromoteTo(words, hn::LoadU(bytes, codes)));
}

struct products {
  const float* offsets;
  const float* factors;

  HWY_INLINE vector first(std::size_t k) const { return hn::LoadU(floats{}, offsets + k); }
  HWY_INLINE vector add(vector sum, vector code, std::size_t i) const {
    return hn::MulAdd(code, hn::Set(floats{}, factors[i]), sum);
  }
};

struct differences {
  const float* targets;
  const float* steps;

  HWY_INLINE static vector first(std::size_t /*k*/) { return hn::Zero(floats{}); }
  HWY_INLINE vector add(vector sum, vector code, std::size_t i) const {
    const floats d;
    return hn::Add(sum, hn::Abs(hn::NegMulAdd(code, hn::Set(d, steps[i]), hn::Set(d, targets[i]))));
  }
};

template <class Terms>
HWY_INLINE float score(std::span<const std::int8_t> codes, std::size_t width, const Terms terms,
                       float* HWY_RESTRICT scores) {
  const floats d;
  const auto n = hn::Lanes(d);
  const auto count = codes.size() / width;
  auto least = hn::Set(d, std::numeric_limits<float>::max());
  for (std::size_t k = 0; k < count; k += 4 * n) {
    const auto first_byte = k / block * block * width + k % block;
    const auto* row = codes.data() + first_byte;
    const auto ahead =
        first_byte + block * width + prefetch_bytes < codes.size() ? prefetch_bytes : 0;
    auto sum0 = terms.first(k);
    auto sum1 = terms.first(k + n);
    auto sum2 = terms.first(k + 2 * n);
    auto sum3 = terms.first(k + 3 * n);
    for (std::size_t i = 0; i < width; ++i, row += block) {
      hwy::Prefetch(row + ahead);
      sum0 = terms.add(sum0, widen(row), i);
      sum1 = terms.add(sum1, widen(row + n), i);
      sum2 = terms.add(sum2, widen(row + 2 * n), i);
      sum3 = terms.add(sum3, widen(row + 3 * n), i);
    }
    hn::StoreU(sum0, d, scores + k);
    hn::StoreU(sum1, d, scores + k + n);
    hn::StoreU(sum2, d, scores + k + 2 * n);
    hn::StoreU(sum3, d, scores + k + 3 * n);
    least = hn::Min(least, hn::Min(hn::Min(sum0, sum1), hn::Min(sum2, sum3)));
  }
  return hn::GetLane(hn::MinOfLanes(d, least));
}

float run_products(std::span<const std::int8_t> codes, std::span<const float> offsets,
                   std::span<const float> factors, float* scores) {
  return score(codes, factors.size(), products{offsets.data(), factors.data()}, scores);
}

float run_differences(std::span<const std::int8_t> codes, std::span<const float> targets,
                      std::span<const float> steps, float* scores) {
  return score(codes, steps.size(), differences{targets.data(), steps.data()}, scores);
}

void run_collect(std::span<const float> scores, float limit, std::vector<std::size_t>& found) {
  const floats d;
  const auto n = hn::Lanes(d);
  for (std::size_t k = 0; k < scores.size(); k += 4 * n) {
    const auto* at = &scores[k];
    const auto least = hn::Min(hn::Min(hn::LoadU(d, at), hn::LoadU(d, at + n)),
                               hn::Min(hn::LoadU(d, at + 2 * n), hn::LoadU(d, at + 3 * n)));
    if (hn::AllFalse(d, hn::Le(least, hn::Set(d, limit))))
      continue;
    for (auto lane = k; lane < k + 4 * n; ++lane)
      if (scores[lane] <= limit)
        found.push_back(lane);
  }
}

} // namespace cohort::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cohort::kernel {

HWY_EXPORT(run_products);
HWY_EXPORT(run_differences);
HWY_EXPORT(run_collect);

float score_products(std::span<const std::int8_t> codes, std::span<const float> offsets,
                     std::span<const float> factors, float* scores) {
  return HWY_DYNAMIC_DISPATCH(run_products)(codes, offsets, factors, scores);
}

float score_differences(std::span<const std::int8_t> codes, std::span<const float> targets,
                        std::span<const float> steps, float* scores) {
  return HWY_DYNAMIC_DISPATCH(run_differences)(codes, targets, steps, scores);
}

void collect_up_to(std::span<const float> scores, float limit, std::vector<std::size_t>& found) {
  HWY_DYNAMIC_DISPATCH(run_collect)(scores, limit, found);
}

} // namespace cohort::kernel
#endif
