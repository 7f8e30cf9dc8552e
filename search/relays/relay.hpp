#pragma once

#include "search/flexibility.hpp"
#include "search/residuals.hpp"

// The relay of the scalable protocol: one memory goes from agent to agent along a route, and only
// the agent that holds it decides.

namespace cohort::core {

/// How long and how hard a relay searches.
struct relay_budget {
  effort level = effort::quick;
  std::size_t most_turns = 0;
  bool ends_early = false; ///< After a lap that gains little, as the next stage gains faster.
  bool probes = true;
  double threshold = 0; ///< The share of the value that a move may lose at first; falls to 0.
};

struct relay_memory {
  residuals residual;
  relay_budget budget;
  random_stream random;
  std::vector<option> products; ///< Of each agent on the route, once it has had a turn.
  std::size_t turn = 0;
  std::size_t last_change = 0; ///< The turn in which the gaps last changed.
  double lap_rating = 0;       ///< When this lap began.

  std::size_t index() const { return turn % products.size(); }

  /// Readies it for a route.
  void begin(const problem_terms& task, std::size_t agents);

  /// Passes the turn on, and says whether the relay goes on.
  bool advance(const problem_terms& task);
};

/// Moves the agent whose turn it is to the best option and schedule that it can reach while all
/// others hold still. Says whether that gained anything.
bool respond(const problem_terms& task, const flexibility& unit, assignment& own,
             relay_memory& memory);

} // namespace cohort::core
