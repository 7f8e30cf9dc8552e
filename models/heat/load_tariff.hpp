#pragma once

#include <cstddef>

#include "models/tariff.hpp"

namespace cohort::core::heat {

/// A tariff and a unit's own cost as a penalty on its load, which searches take in place of an aim.
struct load_tariff {
  const tariff& rates;
  double sign = 1;
  double cost_per_kw = 0;
  std::size_t to = rates.intervals();

  double penalty(std::size_t t, double load_kw) const {
    return rates.cost_eur(t, sign * load_kw) + cost_per_kw * load_kw;
  }

  /// The load at the steepest hinge between two bounds, or else the lower bound. A store may need
  /// that load although it does not have the least penalty.
  double best_between(std::size_t t, double least_kw, double most_kw) const {
    tariff::hinge steepest{sign * least_kw};
    for (const auto& bend : rates.hinges(t))
      if (sign * bend.at_kw > least_kw && sign * bend.at_kw < most_kw &&
          bend.eur_per_kw > steepest.eur_per_kw)
        steepest = bend;
    return sign * steepest.at_kw;
  }
};

} // namespace cohort::core::heat
