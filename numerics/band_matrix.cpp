#include "numerics/band_matrix.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "numerics/band_matrix.cpp"
#include <hwy/foreach_target.h>

#include "numerics/vector_kernels.hpp"

HWY_BEFORE_NAMESPACE();
namespace cohort::core::vectors::HWY_NAMESPACE {

void run_add_outer(band_matrix& sum, std::size_t first, std::span<const double> values,
                   double factor) {
  // Most values are 0, in no pattern that a branch could predict. The shift drops the sign.
  std::array<std::uint16_t, band_matrix::longest_outer> others;
  std::size_t count = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    others[count] = static_cast<std::uint16_t>(i);
    count += std::bit_cast<std::uint64_t>(values[i]) << 1U != 0 ? 1 : 0;
  }
  if (count == 0)
    return;
  const std::size_t lead = others[0];
  if (const auto width = others[count - 1] + 1 - lead; width > sum.band || sum.lower.empty())
    sum.widen(width);
  for (std::size_t k = 0; k < count; ++k)
    add_multiple(&sum.at(first + others[k], first + lead), &values[lead], others[k] + 1 - lead,
                 factor * values[others[k]]);
}

void run_add(band_matrix& sum, const band_matrix& other) {
  if (sum.band == other.band)
    return add_multiple(sum.lower.data(), other.lower.data(), sum.lower.size(), 1);
  for (std::size_t r = 0; r < other.size; ++r) {
    const auto first = other.first_column(r);
    add_multiple(&sum.at(r, first), &other.lower[other.offset(r)], r + 1 - first, 1);
  }
}

} // namespace cohort::core::vectors::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cohort::core {
namespace vectors {

HWY_EXPORT(run_add_outer);
HWY_EXPORT(run_add);

} // namespace vectors

using namespace vectors;

void band_matrix::widen(std::size_t width) {
  if (width <= band && !lower.empty())
    return;
  constexpr std::size_t step = 16; // so that it is not laid out anew for each unit
  const auto rounded = width == 1 ? 1 : (width + step - 1) / step * step;
  band_matrix wider{size, std::min(size, std::max(band, rounded))};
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
  for (std::size_t done = 0; done < values.size(); done += longest_outer) {
    const auto part = values.subspan(done, std::min(longest_outer, values.size() - done));
    HWY_DYNAMIC_DISPATCH(run_add_outer)(*this, first + done, part, factor);
  }
}

} // namespace cohort::core
#endif
