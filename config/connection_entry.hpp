#pragma once

#include "config/entry_members.hpp"
#include "problem/grid.hpp"

namespace cohort::core {

/// One item of a scenario's `connections`. What its members share is read once.
class connection_entry {
public:
  connection_entry(const field& item, scenario_data& data);

  const entry_members& members() const { return members_; }

  /// Gives the members, which have these names, their limits, fees and fixed power.
  void fill(std::span<connection> points, std::span<const std::string_view> names,
            scenario_data& data) const;

private:
  entry_members members_;
};

} // namespace cohort::core
