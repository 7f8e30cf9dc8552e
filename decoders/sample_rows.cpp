#include "decoders/sample_rows.hpp"

#include <algorithm>
#include <bit>

namespace cohort::core {

std::vector<std::uint32_t> distinct_rows(const window& over, const sample_rows& rows) {
  constexpr auto vacant = ~std::uint32_t{0};
  std::vector<std::uint32_t> slots(std::bit_ceil(2 * rows.size()), vacant); // Places in `distinct`.
  std::vector<std::uint32_t> distinct;
  for (std::uint32_t k = 0; k < rows.size(); ++k) {
    const auto row = rows.row(k);
    std::uint64_t hash = 0;
    for (const auto t : over.intervals)
      hash = std::rotl(hash, 23) + std::bit_cast<std::uint64_t>(row[t]) * 0x9e3779b97f4a7c15U;
    const auto differs = [&](std::span<const double> other) {
      return std::ranges::any_of(over.intervals, [&](auto t) { return row[t] != other[t]; });
    };
    auto at = ((hash ^ hash >> 32U) * 0x9e3779b97f4a7c15U >> 32U) & (slots.size() - 1);
    while (slots[at] != vacant && differs(rows.row(distinct[slots[at]])))
      at = (at + 1) & (slots.size() - 1);
    if (slots[at] == vacant) {
      slots[at] = static_cast<std::uint32_t>(distinct.size());
      distinct.push_back(k);
    } else if (auto& kept = distinct[slots[at]]; rows.costs_eur[k] < rows.costs_eur[kept]) {
      kept = k;
    }
  }
  return distinct;
}

} // namespace cohort::core
