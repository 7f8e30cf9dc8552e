#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace cohort::core {

/// A unit's mean power in kW for each interval of the horizon. Generation is positive.
using schedule = std::vector<double>;

struct own_distance;

enum class metric { euclidean, manhattan };

/// The intervals that a product covers, and how a gap over them is measured.
struct window {
  std::vector<std::size_t> intervals; ///< Ascending, not empty, and not always adjacent.
  std::vector<double> weights;        ///< One for each of `intervals`, none negative.
  metric distance = metric::euclidean;
  /// If set, it gives `length` and `length_after`. It need not be a norm, so a search that relies
  /// on one goes by `distance`.
  std::shared_ptr<const own_distance> own{};

  std::size_t size() const { return intervals.size(); }

  /// The weighted length of a gap, which has a number for each of `intervals`.
  double length(std::span<const double> gap_kw) const;

  /// The length of what a whole-horizon schedule leaves of a gap.
  double length_after(std::span<const double> gap_kw, std::span<const double> power_kw) const;

  /// The same by `distance`, even where there is a user's own.
  double norm_after(std::span<const double> gap_kw, std::span<const double> power_kw) const;

  /// The norm of a whole-horizon schedule's part in the window.
  double size_of(std::span<const double> power_kw) const;

  /// Takes a whole-horizon schedule off a gap, or puts it back.
  void supply(std::span<double> gap_kw, std::span<const double> power_kw) const;
  void withdraw(std::span<double> gap_kw, std::span<const double> power_kw) const;

  /// The sum of multiplier times power, with a multiplier for each of `intervals`.
  double earned(std::span<const double> multipliers, std::span<const double> power_kw) const;

  /// A number for each of `intervals` as one for each interval of the horizon, 0 elsewhere.
  std::vector<double> spread(std::span<const double> numbers, std::size_t horizon) const;
};

/// What is asked of one unit: come close to `power_kw` over the window, at little cost.
struct target {
  const window& over;
  std::span<const double> power_kw; ///< One for each interval of the window.
  double cost_weight = 0;           ///< kW of deviation accepted to save a euro.
};

} // namespace cohort::core
