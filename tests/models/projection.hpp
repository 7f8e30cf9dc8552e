#pragma once

// The textbook answer to a price round, for judging the exact ones.

#include "models/window.hpp"

#include <algorithm>
#include <limits>

namespace cohort::core::fleets {

/// The x with least <= normal . x <= most.
struct slab {
  std::vector<double> normal;
  double least = 0;
  double most = 0;
};

inline slab band_of(std::size_t intervals, std::size_t t, double least, double most) {
  slab band{std::vector<double>(intervals), least, most};
  band.normal[t] = 1;
  return band;
}

/// The nearest point in all slabs, by Dykstra's method. It is empty if they share none.
inline schedule project(schedule x, const std::vector<slab>& slabs) {
  std::vector<double> pushed(slabs.size());
  for (int sweep = 0; sweep < 3000; ++sweep) {
    double moved = 0;
    for (std::size_t k = 0; k < slabs.size(); ++k) {
      const auto& [normal, least, most] = slabs[k];
      double along = 0;
      double squares = 0;
      for (std::size_t t = 0; t < x.size(); ++t) {
        along += normal[t] * x[t];
        squares += normal[t] * normal[t];
      }
      const double free = along - pushed[k] * squares;
      const double push = (std::clamp(free, least, most) - free) / squares;
      for (std::size_t t = 0; t < x.size(); ++t)
        x[t] += (push - pushed[k]) * normal[t];
      moved = std::max(moved, std::abs(push - pushed[k]));
      pushed[k] = push;
    }
    if (moved < 1e-11)
      return x;
  }
  return {};
}

} // namespace cohort::core::fleets
