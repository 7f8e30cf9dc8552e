#pragma once

#include "problem/interval_values.hpp"
#include "problem/peak_charge.hpp"

#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace cohort::core {

/// A point of the grid. Its flow is the power of all units and fixed loads behind it, at any depth.
/// Each series has a number for each interval of the horizon, or is empty where it is not given.
struct connection {
  std::string name;
  std::optional<std::size_t> behind{}; ///< Another connection. There are no cycles.
  interval_values import_kw{};         ///< Limits are at least 0, and may be infinite.
  interval_values export_kw{};
  std::vector<double> base_kw{};
  /// On top of the market's price. One of the two may be negative, but not their sum.
  interval_values import_fee_eur_mwh{};
  interval_values export_fee_eur_mwh{};
  bool is_one_of_many = false; ///< Its entry in the scenario has a list or a count.
  std::vector<peak_charge> peak_charges{};

  double least_flow_kw(std::size_t t) const {
    return import_kw.empty() ? -HUGE_VAL : -import_kw[t];
  }
  double most_flow_kw(std::size_t t) const { return export_kw.empty() ? HUGE_VAL : export_kw[t]; }
  double import_fee(std::size_t t) const {
    return import_fee_eur_mwh.empty() ? 0 : import_fee_eur_mwh[t];
  }
  double export_fee(std::size_t t) const {
    return export_fee_eur_mwh.empty() ? 0 : export_fee_eur_mwh[t];
  }

  /// Whether it has a fee or a peak charge.
  bool is_meter() const;

  /// Whether a flow has reached the limit in one direction. A search may end a little short of it.
  bool is_at_limit(std::size_t t, double flow_kw, bool of_export) const;

  /// By how much a flow passes a limit. It is 0 where that is only the rounding of a sum.
  double overload_kw(std::size_t t, double flow_kw) const;
};

/// How far rounding may carry a flow past a limit: a milliwatt, and a billionth of the limit.
double flow_rounding_kw(double limit_kw);

/// The connections' indices, each after all that are behind it, and those next to each other.
std::vector<std::size_t> innermost_first(std::span<const connection> grid);

/// Each connection's flow, from the summed power of the units that are directly behind each.
std::vector<std::vector<double>> flows_of(std::span<const connection> grid,
                                          std::vector<std::vector<double>> direct_kw);

/// How much higher a connection's limits would have to be in every interval.
struct missing_room {
  std::size_t connection = 0;
  double import_kw = 0;
  double export_kw = 0;
};

/// What a plan does at one connection.
struct connection_use {
  std::vector<double> flow_kw{};
  double overload_kwh = 0;
  double fees_eur = 0; ///< With the peak charges.
  /// What one more kW of its limit would have saved in each interval, in either direction. NaN
  /// where an overload leaves that without meaning. Empty if the plan has no such prices.
  std::vector<double> price_eur_per_kw{};
  std::vector<peak_use> peaks{}; ///< For each peak charge.
  double fee_turnover_eur = 0;   ///< The fees of all intervals, without their signs.
};

connection_use use_of(const connection& point, std::vector<double> flow_kw, double step_hours);

} // namespace cohort::core
