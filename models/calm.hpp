#pragma once

#include "models/window.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

// Among schedules of nearly the same cost, a unit takes the calm one.

namespace cohort::core {

struct power_band {
  double least_kw = -HUGE_VAL;
  double most_kw = HUGE_VAL;

  bool holds(double power_kw) const { return power_kw >= least_kw && power_kw <= most_kw; }
  void narrow(power_band other) {
    least_kw = std::max(least_kw, other.least_kw);
    most_kw = std::min(most_kw, other.most_kw);
  }
};

/// The powers that a unit may have in one interval, while all others hold still.
struct leeway {
  power_band open;       ///< They break no limit and touch no product.
  power_band level;      ///< Those of them that are at one price with the present power,
  double eur_per_kw = 0; ///< at which a kW more earns this.
};

struct calm_question {
  const schedule& present_kw; ///< A feasible one.
  std::function<leeway(std::size_t interval)> leeway_at;
  /// The signal for a price of 1, which is so large that calm only breaks ties.
  double scale = 0;
};

/// No device follows a set point below this, which is called dust.
inline double least_set_point_kw(double size_kw) {
  return std::min(0.01, 0.01 * size_kw);
}

inline bool is_dust(double power_kw, double size_kw) {
  return power_kw != 0 && std::abs(power_kw) < least_set_point_kw(size_kw);
}

} // namespace cohort::core
