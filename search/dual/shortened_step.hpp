#pragma once

#include <algorithm>
#include <cmath>

#include "search/parameters.hpp"

namespace cohort::core {

/// The part of a step to try after the whole has lost, from the dual's gain and its slopes at both
/// ends.
///
/// The dual is taken to be a parabola around the place where its two tangents meet, and linear
/// elsewhere. Its top is then a part of the way along that parabola.
inline double shortened_step(double gain, double slope_before, double slope_after) {
  double part = 0;
  if (slope_before > 0) {
    const double bend = slope_before - slope_after;
    const double meeting = std::clamp((gain - slope_after) / bend, 0.0, 1.0);
    part =
        std::lerp(std::max(0.0, 2 * meeting - 1), std::min(1.0, 2 * meeting), slope_before / bend);
  }
  return std::clamp(part, parameters.newton.least_backtrack, parameters.newton.most_backtrack);
}

} // namespace cohort::core
