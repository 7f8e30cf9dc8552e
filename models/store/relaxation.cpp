#include "models/store/relaxation.hpp"

#include <algorithm>

namespace cohort::core {

void store_relaxation::step(std::array<outcome, 3> outcomes, double floor_kwh, double ceiling_kwh) {
  const double per_keep = 1 / keep_;
  for (auto& held : pieces_)
    held = {held.kwh * keep_, held.slope * per_keep};
  std::ranges::sort(outcomes, {}, [](const outcome& way) {
    return std::pair{way.kwh, -way.earned};
  });
  const auto& [least, middle, most] = outcomes;
  lowest_ = {lowest_.kwh * keep_ + least.kwh, lowest_.earned + least.earned};
  // The middle outcome counts only if it lies above the blend of the other two.
  const bool above = (middle.earned - least.earned) * (most.kwh - least.kwh) >
                     (most.earned - least.earned) * (middle.kwh - least.kwh);
  merge(least, above ? middle : most);
  if (above)
    merge(middle, most);
  cut_below(floor_kwh);
  cut_above(ceiling_kwh);
}

void store_relaxation::merge(const outcome& from, const outcome& to) {
  const double kwh = to.kwh - from.kwh;
  if (kwh <= 0)
    return;
  const double slope = (to.earned - from.earned) / kwh;
  const auto at = std::ranges::lower_bound(pieces_, slope, std::greater{}, &piece::slope);
  if (at != pieces_.end() && at->slope == slope)
    at->kwh += kwh;
  else
    pieces_.insert(at, {kwh, slope});
}

void store_relaxation::cut_below(double floor_kwh) {
  while (lowest_.kwh < floor_kwh && !pieces_.empty()) {
    auto& first = pieces_.front();
    const double kwh = std::min(first.kwh, floor_kwh - lowest_.kwh);
    lowest_.earned += kwh * first.slope;
    lowest_.kwh = kwh < first.kwh ? floor_kwh : lowest_.kwh + kwh;
    first.kwh -= kwh;
    if (first.kwh <= 0)
      pieces_.erase(pieces_.begin());
  }
}

void store_relaxation::cut_above(double ceiling_kwh) {
  double room_kwh = ceiling_kwh - lowest_.kwh;
  for (auto& held : pieces_) {
    held.kwh = std::min(held.kwh, room_kwh);
    room_kwh -= held.kwh;
  }
  // Losses shrink old pieces for ever. Those that no longer count would only overflow their slope.
  std::erase_if(pieces_, [](const piece& held) { return held.kwh <= 1e-200; });
}

double store_relaxation::most_earned(double final_kwh) {
  cut_below(final_kwh);
  double earned = lowest_.earned;
  for (const auto& held : pieces_)
    earned += std::max(0.0, held.slope) * held.kwh;
  return earned;
}

} // namespace cohort::core
