#pragma once

#include "models/footprint.hpp"
#include "problem/plan.hpp"

namespace cohort::core {

/// For a loop over all placements that has come to unit `u`. Agents leave their schedules scattered
/// over the heap, so this starts to load one that the loop will soon read. GCC drops a call of
/// it that is not inlined, as it has no effect.
[[gnu::always_inline]] inline void prefetch_after(std::span<const placement> placements,
                                                  std::size_t u) {
  constexpr std::size_t units_ahead = 3;
  constexpr std::size_t numbers_in_a_line = 8;
  constexpr std::size_t most_numbers = 128; // The processor follows a longer one by itself.
  if (u + units_ahead >= placements.size())
    return;
  const auto& power_kw = placements[u + units_ahead].power_kw;
  for (std::size_t t = 0; t < std::min(power_kw.size(), most_numbers); t += numbers_in_a_line)
    __builtin_prefetch(&power_kw[t]);
}

/// Starts to load some units that lie scattered over the fleet, and what copying them reads.
inline void prefetch_units(std::span<const unit> fleet, std::span<const std::size_t> indices) {
  for (const auto u : indices) {
    footprint read;
    read.add(fleet[u]);
    read.prefetch();
  }
  for (const auto u : indices) {
    footprint read;
    read.add_head(*fleet[u].model);
    read.add_range(fleet[u].products.data(), fleet[u].products.data() + fleet[u].products.size());
    read.prefetch();
  }
}

} // namespace cohort::core
