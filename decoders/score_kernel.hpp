#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

// The vector code of the nearest decoder. Each call runs on the best instruction set that the
// processor has.

namespace cohort::core::kernel {

/// The codes of one sample in two intervals: the first in the low byte, the second in the high one.
using code_pair = std::int16_t;

/// Samples lie in blocks: pair of intervals after pair, with a code_pair for each sample of the
/// block. So a lane is a sample, no sum crosses lanes, and memory is read straight through.
inline constexpr std::size_t block = 64;

/// scores[k] = offsets[k] + scale * sum over i of factors[i] * code(k, i), where the sum must fit
/// 32 bits. Here and below there is an even number of intervals. Returns the least score.
float score_products(std::span<const code_pair> codes, std::span<const float> offsets,
                     std::span<const std::int16_t> factors, float scale, float* scores);

/// scores[k] = sum over i of |targets[i] - steps[i] * code(k, i)|. Returns the least score.
float score_differences(std::span<const code_pair> codes, std::span<const float> targets,
                        std::span<const float> steps, float* scores);

/// Boxes come in groups of so many.
inline constexpr std::size_t box_group = 16;

/// squares[b] = the squared distance of the target from box b. For each interval `edges` has the
/// lower edges of all boxes, and then their upper ones. Returns the least square.
float score_boxes(std::span<const float> edges, std::span<const float> targets,
                  std::span<float> squares);

/// Writes each k whose score is at most `limit` to the start of `room`, and returns that part. The
/// number of scores is a multiple of `box_group`, and `room` has at least as many places.
std::span<const std::uint32_t> collect_up_to(std::span<const float> scores, float limit,
                                             std::span<std::uint32_t> room);

} // namespace cohort::core::kernel
