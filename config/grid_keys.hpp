#pragma once

#include "config/bare_times.hpp"
#include "config/scenario_data.hpp"
#include "problem/grid.hpp"

namespace cohort::core {

/// The price of a scenario's `market` in each interval. In the lead it is the earlier plan's.
std::vector<double> read_market(const field& given, std::span<const double> earlier_eur_mwh,
                                scenario_data& data);

/// A scenario's `connections`, in its order. Each has a name of its own, and there is no cycle.
/// It adds notes on the columns that their lists skip.
std::vector<connection> read_connections(const field& given, std::span<const double> market_eur_mwh,
                                         scenario_data& data, std::vector<std::string>& notes);

/// The times of their peak charges.
void add_connection_times(const field& given, bare_times& times);

} // namespace cohort::core
