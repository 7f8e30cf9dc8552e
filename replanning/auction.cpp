#include "replanning/auction.hpp"

#include "search/parameters.hpp"

namespace cohort::core {

bool auction::decide(std::size_t unit_index, std::span<const bid> own) {
  bid best;
  for (const auto& each : own)
    if (each.gain > best.gain && (needs.at(each.target) > 0 || (vacancies > 0 && is_covered())))
      best = each;
  if (best.gain < threshold || (best.gain == 0 && vacancies == 0)) {
    summed_bids += best.gain;
    squared_bids += best.gain * best.gain;
    return false;
  }
  joined.push_back(unit_index);
  vacancies -= vacancies > 0 ? 1 : 0;
  // A bid that covers a need alone overlaps with no other.
  auto& need = needs.at(best.target);
  need -= best.gain * (best.gain >= need ? 1 : parameters.repair.trusted_share);
  return true;
}

bool auction::begin_next_lap() {
  if (threshold == 0 || (vacancies == 0 && (summed_bids == 0 || is_covered())))
    return false;
  // Just below the mean, so that equal bids reach it however their sums are rounded.
  threshold = summed_bids > 0 ? (1 - parameters.repair.least_gain) * squared_bids / summed_bids : 0;
  summed_bids = squared_bids = 0;
  return true;
}

} // namespace cohort::core
