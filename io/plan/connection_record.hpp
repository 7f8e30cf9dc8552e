#pragma once

#include "problem/plan.hpp"
#include "problem/problem.hpp"

#include <array>

namespace cohort::core {

/// Weighted sums over the whole horizon: of a connection's flow, and of its fees.
using connection_checksums = std::array<double, 2>;

connection_checksums checksums_of(const connection& point, std::span<const double> flow_kw);

/// What plan.json says of one connection. A brief record has checksums in place of flow and fees.
struct connection_record {
  std::string name;
  connection_use use{};
  std::vector<double> import_fee_eur_mwh{};
  std::vector<double> export_fee_eur_mwh{};
  double missing_import_kw = 0;
  double missing_export_kw = 0;
  std::optional<connection_checksums> checksums{};
  bool has_only_zero_prices = false; ///< A brief record does not list those.

  /// Both are false for a record that is not brief.
  bool fits_flow_checksum(std::span<const double> flow_kw) const;
  bool fits_fee_checksum(const connection& point) const;

  std::vector<double> prices_over(std::size_t intervals) const {
    return has_only_zero_prices ? std::vector<double>(intervals) : use.price_eur_per_kw;
  }
};

/// For each connection, whether its record is brief. That is so only in a large grid, and only for
/// those of a list or a count. The most overloaded of them, and then those with others behind them,
/// keep their series.
std::vector<bool> briefly_recorded(const problem& task, const plan& result);

} // namespace cohort::core
