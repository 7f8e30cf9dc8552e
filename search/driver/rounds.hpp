#pragma once

#include "search/prices/signals.hpp"
#include "search/relays/relay.hpp"

// The rounds that the driver starts itself. The others stand beside their algorithms.

namespace cohort::core {

/// All that the order of the rounds depends on of the units.
struct fleet_outline {
  std::size_t units = 0;
  bool are_lists = true;    ///< Every unit lists its schedules.
  std::size_t convex = 0;   ///< So many follow a signal over all their schedules,
  std::size_t switched = 0; ///< and so many within a pattern.
  std::size_t choosing = 0; ///< So many have more than one option.

  void add(const flexibility& unit);
  void add(const fleet_outline& part);
};

/// Beside its assignment an agent has a second one: its part of the best coalitions so far. A
/// gather can have it copy its assignment there first, or exchange the two.
enum class incumbent_use { none, copy, exchange };

/// Sums up the agents' assignments.
struct gather_call {
  incumbent_use incumbent = incumbent_use::none;
  per_product supplied_kw{};
  double weighted_cost = 0;
  fleet_outline fleet{};

  void add_answers(const gather_call& part);
};

/// Where the relays of one round go.
struct relay_routes {
  std::size_t agents = 0; ///< On each route, drawn from all cells. At 0, each cell is a route.
  std::size_t count = 1;  ///< So many run side by side, each with an equal share of the gaps.
};

/// Relays lower these residuals.
struct relay_call {
  residuals residual{};
  relay_budget budget{};
  relay_routes routes{};
  random_stream random{};
  bool reports = false; ///< The residuals are those of the best plan, so each gain is progress.

  /// A call across the cells, for a part of the fleet that has so many units.
  relay_call within(std::size_t units) const;
};

/// Comes back when a unit has dropped out, or when none is yet to.
struct departure_wait {
  bool has_waited = false;
};

/// Where the agents hold the best plan.
enum class plan_source { assignment, incumbent, dispatch };

/// What the dispatch knows of its plan beyond the schedules.
struct dispatch_outcome {
  double natural_cost_eur = 0;
  bool is_natural_overloaded = false;
  std::optional<double> own_cost_eur{}; ///< Summed over the units of all processes.
  std::optional<double> bound_eur{};
  std::vector<std::pair<coupling_id, schedule>> prices{}; ///< That the couplings have told.
  std::vector<missing_room> missing{};
  bool is_overload_least = false;
  bool is_lack_least = false;
  bool ends_by_cost = false; ///< Meeting the products was not enough to end it.
};

} // namespace cohort::core
