#pragma once

#include "problem/interval_range.hpp"

#include <algorithm>
#include <limits>
#include <memory>
#include <span>
#include <vector>

namespace cohort::core {

/// It costs its price times max(0, peak - floor). The peak is a connection's highest mean import,
/// or export, in any of the periods.
struct peak_charge {
  double price_eur_kw = 0; ///< These two are at least 0.
  double floor_kw = 0;
  bool of_export = false;
  /// Ascending, without overlap, and never null. Many connections may share one list.
  std::shared_ptr<const std::vector<interval_range>> periods{};
  /// The first period has begun so many intervals before the horizon, and their flows sum to this.
  std::size_t earlier_intervals = 0;
  double earlier_flow_kw = 0;
  // Only a horizon that moves on needs these.
  std::size_t period_intervals = 1; ///< Of a whole period.
  bool is_yearly = false;           ///< Else it is paid anew for each month.
  std::size_t stated = 0; ///< The connection's charge of which it is the part for one bill.

  /// A flow times this is what the charge measures.
  double sign() const { return of_export ? 1 : -1; }

  /// How many intervals a period's mean is taken over,
  double length_of(std::size_t period) const {
    return static_cast<double>((*periods)[period].count + (period == 0 ? earlier_intervals : 0));
  }
  /// and the sum of the flow in them.
  double summed_kw(std::size_t period, std::span<const double> flow_kw) const;

  /// At least 0.
  double peak_kw(std::span<const double> flow_kw) const;
  double cost_eur(double at_kw) const { return price_eur_kw * std::max(0.0, at_kw - floor_kw); }

  /// The charge on the intervals from this one on, after these flows before it. Its floor is the
  /// peak so far, if that is higher.
  peak_charge from(std::size_t interval, std::span<const double> flow_kw) const;
};

/// What a plan does under a peak charge.
struct peak_use {
  double peak_kw = 0;
  double cost_eur = 0;
  /// A peak that is a kW lower would add at least this to all other costs. NaN if it is not known.
  double lowering_eur_kw = std::numeric_limits<double>::quiet_NaN();
};

} // namespace cohort::core
