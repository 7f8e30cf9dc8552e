#pragma once

#include <optional>
#include <vector>

namespace cohort::core {

/// What the dispatch knows of its plan beyond the schedules.
struct dispatch_outcome {
  double natural_cost_eur = 0;
  bool is_natural_overloaded = false;
  std::optional<double> own_cost_eur{}; ///< Summed over the units of all processes.
  std::optional<double> bound_eur{};
  std::vector<std::vector<double>> limit_prices{}; ///< For each connection, or none at all.
  bool is_overload_least = false;
  bool ends_by_cost = false; ///< Meeting the products was not enough to end it.
};

} // namespace cohort::core
