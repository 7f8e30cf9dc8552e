#pragma once

#include "models/switching/store.hpp"

namespace cohort::core::switching {

/// A linear cost over a range of levels.
struct piece {
  double from_kwh = 0;
  double to_kwh = 0;
  double base_eur = 0; ///< At the level 0.
  double eur_per_kwh = 0;

  double at(double kwh) const { return base_eur + eur_per_kwh * kwh; }
};

/// A cost for each level, as pieces that ascend. It may jump, and is infinite between them.
using curve = std::vector<piece>;
using curve_view = std::span<const piece>;

/// The arithmetic of curves, in which smaller differences than these two count as rounding.
class curve_algebra {
public:
  curve_algebra(double sliver_kwh, double noise_eur)
      : sliver_kwh_(sliver_kwh), noise_eur_(noise_eur) {}

  double at(curve_view costs, double kwh) const;

  /// Sets `lower` to the lower envelope of `one` and of `other` + `extra_eur`.
  void envelope(curve_view one, curve_view other, double extra_eur, curve& lower) const;

  /// Keeps the parts within these ranges, which ascend.
  void clip(curve& costs, std::span<const bounds> kept_kwh);

  /// Replaces f(x) with the least of f(x + u) + u `eur_per_kwh` for u from 0 to `width_kwh`.
  void slide(curve& costs, double width_kwh, double eur_per_kwh);

  /// Replaces neighbours with their chord until no more than `most` joints are left. An error
  /// counts relative to `scale_eur` plus the height above the curve's lowest point, so that the
  /// flanks of steep hinges do not take all pieces.
  void thin(curve& costs, std::size_t most, double scale_eur);

private:
  bool touch(const piece& left, const piece& right) const {
    return right.from_kwh - left.to_kwh <= 2 * sliver_kwh_;
  }
  void append(curve& costs, const piece& line, double from_kwh, double to_kwh) const;
  void append_lower(curve& costs, const piece& one, const piece& other, bounds kwh) const;
  piece chord(const piece& left, const piece& right) const;
  std::size_t rate_joints(curve_view costs, double scale_eur);

  double sliver_kwh_;
  double noise_eur_;
  curve near_, far_, corners_, scratch_;
  std::vector<double> errors_, ranked_;
};

} // namespace cohort::core::switching
