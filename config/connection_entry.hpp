#pragma once

#include "config/entry_members.hpp"
#include "config/peak_keys.hpp"
#include "problem/grid.hpp"

namespace cohort::core {

/// A connection's series, and the numbers that only a list's columns give.
std::span<const unit_key> keys_of_connections();

/// One item of a scenario's `connections`. What its members share is read once.
class connection_entry {
public:
  connection_entry(const field& item, scenario_data& data);

  const entry_members& members() const { return members_; }

  /// Gives the members, which have these names, their limits, fees and fixed power. Returns for
  /// each whether it states its fees as a tariff.
  std::vector<bool> fill(std::span<connection> points, std::span<const std::string_view> names,
                         std::span<const double> market_eur_mwh, scenario_data& data) const;

  /// The same for their peak charges. A row's price and floor are those of the first.
  void fill_peak_charges(std::span<connection> points, peak_reader& reader) const;

private:
  entry_members members_;
};

} // namespace cohort::core
