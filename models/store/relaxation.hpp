#pragma once

#include <array>
#include <span>
#include <vector>

namespace cohort::core {

/// What one way to spend an interval adds to a store, and what it earns.
struct outcome {
  double kwh = 0;
  double earned = 0;
};

/// The most that a unit with a store could earn if it might blend its outcomes within an interval,
/// and had no ramps or minimum times. No feasible schedule earns more.
///
/// What can be earned is a concave, piecewise linear function of the store's level. An interval
/// merges its own pieces in by slope, and the store's limits cut both ends, so this is exact.
class store_relaxation {
public:
  store_relaxation(double start_kwh, double capacity_kwh, double keep)
      : lowest_{start_kwh, 0}, capacity_kwh_(capacity_kwh), keep_(keep) {
    pieces_.reserve(32);
  }

  void step(std::array<outcome, 3> outcomes);

  /// An interval after which the level has limits of its own. The outcomes come by what they add,
  /// and among equal ones the best first. They are overwritten.
  void step(std::span<outcome> outcomes, double floor_kwh, double ceiling_kwh);

  /// Ends the horizon with at least that much in the store, of which each kWh earns `per_kwh`.
  double most_earned(double final_kwh, double per_kwh);

private:
  struct piece {
    double kwh = 0;
    double slope = 0;
  };

  void merge(const outcome& from, const outcome& to);
  void cut_below(double floor_kwh);
  void cut_above(double ceiling_kwh);

  outcome lowest_;            ///< The lowest level that can be reached, and what that has earned.
  std::vector<piece> pieces_; ///< Upwards from there, by falling slope.
  double width_kwh_ = 0;      ///< Of all pieces.
  double capacity_kwh_;
  double keep_;
};

} // namespace cohort::core
