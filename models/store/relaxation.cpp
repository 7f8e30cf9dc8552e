#include "models/store/relaxation.hpp"

#include <algorithm>

namespace cohort::core {

void store_relaxation::step(std::array<outcome, 3> outcomes) {
  std::ranges::sort(outcomes, {}, [](const outcome& way) {
    return std::pair{way.kwh, -way.earned};
  });
  step(outcomes, 0, capacity_kwh_);
}

void store_relaxation::step(std::span<outcome> outcomes, double floor_kwh, double ceiling_kwh) {
  if (keep_ != 1) {
    const double per_keep = 1 / keep_;
    for (auto& held : pieces_)
      held = {held.kwh * keep_, held.slope * per_keep};
    width_kwh_ *= keep_;
    // Losses shrink old pieces for ever. Those that no longer count would overflow their slope.
    std::erase_if(pieces_, [](const piece& held) { return held.kwh <= 1e-200; });
  }
  lowest_ = {lowest_.kwh * keep_ + outcomes[0].kwh, lowest_.earned + outcomes[0].earned};
  // An outcome counts only if it lies above the blend of its neighbours.
  const auto is_above = [](const outcome& least, const outcome& middle, const outcome& most) {
    return (middle.earned - least.earned) * (most.kwh - least.kwh) >
           (most.earned - least.earned) * (middle.kwh - least.kwh);
  };
  std::size_t last = 0;
  for (const auto& next : outcomes.subspan(1)) {
    while (last > 0 && !is_above(outcomes[last - 1], outcomes[last], next))
      --last;
    outcomes[++last] = next;
  }
  for (std::size_t k = 0; k < last; ++k)
    merge(outcomes[k], outcomes[k + 1]);
  cut_below(floor_kwh);
  cut_above(ceiling_kwh);
}

void store_relaxation::merge(const outcome& from, const outcome& to) {
  const double kwh = to.kwh - from.kwh;
  if (kwh <= 0)
    return;
  width_kwh_ += kwh;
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
    width_kwh_ -= kwh;
    if (first.kwh <= 0)
      pieces_.erase(pieces_.begin());
  }
}

void store_relaxation::cut_above(double ceiling_kwh) {
  for (double over_kwh = lowest_.kwh + width_kwh_ - ceiling_kwh;
       over_kwh > 0 && !pieces_.empty();) {
    auto& last = pieces_.back();
    const double kwh = std::min(last.kwh, over_kwh);
    over_kwh -= kwh;
    width_kwh_ -= kwh;
    if (last.kwh -= kwh; last.kwh <= 0)
      pieces_.pop_back();
  }
}

double store_relaxation::most_earned(double final_kwh, double per_kwh) {
  cut_below(final_kwh);
  double earned = lowest_.earned + per_kwh * lowest_.kwh;
  for (const auto& held : pieces_)
    earned += std::max(0.0, held.slope + per_kwh) * held.kwh;
  return earned;
}

} // namespace cohort::core
