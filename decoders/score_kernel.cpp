#include "decoders/score_kernel.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <limits>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "decoders/score_kernel.cpp"
#include <hwy/foreach_target.h>

#include <hwy/cache_control.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace cohort::core::kernel::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Four vectors are summed side by side, to hide the latency of an addition.
using floats = hn::CappedTag<float, block / 4>;
using vector = hn::Vec<floats>;
using wholes = hn::RebindToSigned<floats>;

constexpr std::size_t prefetch_pairs = 3072;

struct unpacked {
  hn::Vec<wholes> first;
  hn::Vec<wholes> second;
};

HWY_INLINE unpacked unpack(const code_pair* codes) {
  const auto both = hn::PromoteTo(wholes{}, hn::LoadU(hn::Rebind<code_pair, floats>{}, codes));
  return {hn::ShiftRight<24>(hn::ShiftLeft<24>(both)), hn::ShiftRight<8>(both)};
}

/// The running sum of one vector of samples, in whole numbers: one instruction then multiplies and
/// adds both intervals of a pair.
struct product_sum {
  struct terms {
    const float* offsets;
    const std::int16_t* factors;
    float scale;
  };

  HWY_INLINE void add(const terms& of, const code_pair* codes, std::size_t i) {
#if HWY_TARGET == HWY_SCALAR
    const auto [first, second] = unpack(codes);
    sum = hn::Add(sum, hn::Mul(first, hn::Set(wholes{}, of.factors[i])));
    sum = hn::Add(sum, hn::Mul(second, hn::Set(wholes{}, of.factors[i + 1])));
#else
    static_assert(std::endian::native == std::endian::little);
    const hn::Repartition<std::int16_t, floats> halves;
    const hn::Rebind<std::int8_t, decltype(halves)> bytes;
    std::int32_t both = 0;
    std::memcpy(&both, of.factors + i, sizeof both);
    const auto widened =
        hn::PromoteTo(halves, hn::LoadU(bytes, reinterpret_cast<const std::int8_t*>(codes)));
    sum = hn::ReorderWidenMulAccumulate(wholes{}, widened,
                                        hn::BitCast(halves, hn::Set(wholes{}, both)), sum, rest);
#endif
  }

  HWY_INLINE vector score(const terms& of, std::size_t k) const {
    const floats d;
    return hn::MulAdd(hn::ConvertTo(d, hn::RearrangeToOddPlusEven(sum, rest)), hn::Set(d, of.scale),
                      hn::LoadU(d, of.offsets + k));
  }

  hn::Vec<wholes> sum;
  hn::Vec<wholes> rest; ///< Some instruction sets sum in two parts.
};

struct difference_sum {
  struct terms {
    const float* targets;
    const float* steps;
  };

  HWY_INLINE void add(const terms& of, const code_pair* codes, std::size_t i) {
    const auto [first, second] = unpack(codes);
    add_one(of, first, i);
    add_one(of, second, i + 1);
  }

  HWY_INLINE void add_one(const terms& of, hn::Vec<wholes> code, std::size_t i) {
    const floats d;
    const auto miss =
        hn::NegMulAdd(hn::ConvertTo(d, code), hn::Set(d, of.steps[i]), hn::Set(d, of.targets[i]));
    sum = hn::Add(sum, hn::Abs(miss));
  }

  HWY_INLINE vector score(const terms& /*of*/, std::size_t /*k*/) const { return sum; }

  vector sum;
};

template <class Sum>
HWY_INLINE float score(std::span<const code_pair> codes, std::size_t width, const Sum& zero,
                       const typename Sum::terms of, float* HWY_RESTRICT scores) {
  const floats d;
  const auto n = hn::Lanes(d);
  const auto block_size = block * width / 2;
  const auto count = codes.size() / block_size * block;
  auto least = hn::Set(d, std::numeric_limits<float>::max());
  for (std::size_t k = 0; k < count; k += 4 * n) {
    const auto first = k / block * block_size + k % block;
    const auto* row = codes.data() + first;
    const auto ahead = first + block_size + prefetch_pairs < codes.size() ? prefetch_pairs : 0;
    auto sum0 = zero, sum1 = zero, sum2 = zero, sum3 = zero;
    for (std::size_t i = 0; i < width; i += 2, row += block) {
      hwy::Prefetch(row + ahead);
      hwy::Prefetch(row + ahead + 2 * n);
      sum0.add(of, row, i);
      sum1.add(of, row + n, i);
      sum2.add(of, row + 2 * n, i);
      sum3.add(of, row + 3 * n, i);
    }
    const auto score0 = sum0.score(of, k), score1 = sum1.score(of, k + n);
    const auto score2 = sum2.score(of, k + 2 * n), score3 = sum3.score(of, k + 3 * n);
    hn::StoreU(score0, d, scores + k);
    hn::StoreU(score1, d, scores + k + n);
    hn::StoreU(score2, d, scores + k + 2 * n);
    hn::StoreU(score3, d, scores + k + 3 * n);
    least = hn::Min(least, hn::Min(hn::Min(score0, score1), hn::Min(score2, score3)));
  }
  return hn::GetLane(hn::MinOfLanes(d, least));
}

float run_products(std::span<const code_pair> codes, std::span<const float> offsets,
                   std::span<const std::int16_t> factors, float scale, float* scores) {
  return score(codes, factors.size(), product_sum{hn::Zero(wholes{}), hn::Zero(wholes{})},
               {offsets.data(), factors.data(), scale}, scores);
}

float run_differences(std::span<const code_pair> codes, std::span<const float> targets,
                      std::span<const float> steps, float* scores) {
  return score(codes, steps.size(), difference_sum{hn::Zero(floats{})},
               {targets.data(), steps.data()}, scores);
}

float run_boxes(std::span<const float> edges, std::span<const float> targets,
                std::span<float> squares) {
  const floats d;
  const auto boxes = squares.size();
  auto least = hn::Set(d, std::numeric_limits<float>::max());
  for (std::size_t b = 0; b < boxes; b += hn::Lanes(d)) {
    auto sum = hn::Zero(d);
    for (std::size_t i = 0; i < targets.size(); ++i) {
      const auto* lower = &edges[2 * i * boxes + b];
      const auto target = hn::Set(d, targets[i]);
      const auto inside =
          hn::Min(hn::Max(target, hn::LoadU(d, lower)), hn::LoadU(d, lower + boxes));
      sum = hn::MulAdd(hn::Sub(target, inside), hn::Sub(target, inside), sum);
    }
    hn::StoreU(sum, d, &squares[b]);
    least = hn::Min(least, sum);
  }
  return hn::GetLane(hn::MinOfLanes(d, least));
}

/// Gathers a bit for each score of a block first, so that no branch depends on a single score.
std::size_t run_collect(std::span<const float> scores, float limit, std::uint32_t* found) {
  const floats d;
  std::size_t count = 0;
  for (std::size_t first = 0; first < scores.size(); first += block) {
    std::uint64_t within = 0;
    for (std::size_t k = 0; k < std::min(block, scores.size() - first); k += hn::Lanes(d)) {
      std::array<std::uint8_t, 8> bits{};
      hn::StoreMaskBits(d, hn::Le(hn::LoadU(d, &scores[first + k]), hn::Set(d, limit)),
                        bits.data());
      within |= (bits[0] | std::uint64_t{bits[1]} << 8U) << k;
    }
    for (; within != 0; within &= within - 1)
      found[count++] =
          static_cast<std::uint32_t>(first + hwy::Num0BitsBelowLS1Bit_Nonzero64(within));
  }
  return count;
}

} // namespace cohort::core::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cohort::core::kernel {

HWY_EXPORT(run_products);
HWY_EXPORT(run_differences);
HWY_EXPORT(run_boxes);
HWY_EXPORT(run_collect);

float score_products(std::span<const code_pair> codes, std::span<const float> offsets,
                     std::span<const std::int16_t> factors, float scale, float* scores) {
  return HWY_DYNAMIC_DISPATCH(run_products)(codes, offsets, factors, scale, scores);
}

float score_differences(std::span<const code_pair> codes, std::span<const float> targets,
                        std::span<const float> steps, float* scores) {
  return HWY_DYNAMIC_DISPATCH(run_differences)(codes, targets, steps, scores);
}

float score_boxes(std::span<const float> edges, std::span<const float> targets,
                  std::span<float> squares) {
  return HWY_DYNAMIC_DISPATCH(run_boxes)(edges, targets, squares);
}

std::span<const std::uint32_t> collect_up_to(std::span<const float> scores, float limit,
                                             std::span<std::uint32_t> room) {
  return room.first(HWY_DYNAMIC_DISPATCH(run_collect)(scores, limit, room.data()));
}

} // namespace cohort::core::kernel
#endif
