#pragma once

#include "io/time/calendar.hpp"
#include "problem/plan.hpp"

#include <string>

namespace cohort::core {

/// How hard a plan uses one connection.
struct connection_load {
  std::size_t connection = 0;
  double overload_kwh = 0;
  double saving_eur = 0;    ///< Of one more kW in every interval that has a price.
  double highest_share = 0; ///< Of a limit, up to 1.
  double peak_import_kw = 0;
  double peak_export_kw = 0;
  std::size_t intervals_at_limit = 0; ///< Or beyond it.
};

/// The overloaded connections, then those whose limits cost most, then those nearest to a limit.
std::vector<connection_load> tightest_first(const problem& task, const plan& result);

/// The same, but in a large grid the two tightest of the outermost connections that have others
/// behind them are among the first six.
std::vector<connection_load> most_telling_first(const problem& task, const plan& result);

/// A line for each of the most telling connections. Empty without connections.
std::string connection_table(const problem& task, const plan& result);

/// For an overloaded connection: "is overloaded by 3 kWh during ...", with the worst interval.
std::string overload_of(const connection& point, const plan& result, std::size_t c,
                        const horizon& over);

/// A sentence for each of the most overloaded connections.
std::string overloads(const problem& task, const plan& result, const horizon& over);

/// A sentence for each of the limits that cost most.
std::string limit_costs(const problem& task, const plan& result, const horizon& over);

/// Names the connections that let no unit of a product give more, or take more, in an interval.
std::string limits_in_the_way(const problem& task, const plan& result, std::size_t product,
                              std::size_t interval, bool lacks_generation);

} // namespace cohort::core
