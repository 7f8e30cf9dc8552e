#pragma once

#include "search/cohda/inner.hpp"
#include "search/relays/relay.hpp"

// The local search of the scalable protocol.

namespace cohort::core {

/// What a move's partner tells of leaving its product.
struct release {
  bool agreed = false; ///< It may take the option that it is asked to.
  shared_schedule power_kw;
  double summed_cost = 0; ///< The sum that it was given, less its own weighted cost.
};

/// An agent of the route is to change its assignment.
struct reassignment {
  std::size_t index = 0;
  option product = outside;
  shared_schedule power_kw; ///< Null outside.
};

/// One move that an agent tries out when it cannot gain alone: it starts afresh in its own product,
/// joins another, leaves, or changes places with a partner. Each product that this touches is
/// probed, and the move is made only if all of it together gains.
class local_move {
public:
  /// Draws a move. There is none if the agent's own decoder shows that it cannot win.
  static std::optional<local_move> propose(const problem_terms& task, const flexibility& unit,
                                           const assignment& own, relay_memory& memory,
                                           std::size_t group_size);

  /// Who has to be asked to take the agent's place before any probe, if anyone.
  std::optional<std::size_t> partner() const { return partner_; }
  option partner_option() const { return from_; }
  double summed_cost() const { return weighted_cost_; }
  void hear(const release& answer);

  /// The next probe, or null when the move is decided.
  const subproblem* next_subproblem() const;
  void hear(subproblem_result result);

  /// If the move gains, enters it into the memory and says who has to change.
  std::vector<reassignment> conclude(relay_memory& memory) const;

private:
  local_move(const problem_terms& task, const relay_memory& memory, const assignment& own,
             option to);

  void add_subproblem(option product, std::optional<std::size_t> entrant, relay_memory& memory,
                      std::size_t group_size);
  double change() const;

  const problem_terms* task_;
  std::size_t index_;
  option from_;
  option to_;
  std::optional<std::size_t> partner_;
  bool refused_ = false;
  double threshold_ = 0; ///< What it may lose.
  double weighted_cost_; ///< The relay's sum, as the move has changed it so far.
  double before_;        ///< That sum and the touched products' deviations, before the move.
  std::vector<subproblem> subproblems_;
  std::vector<subproblem_result> results_;
};

} // namespace cohort::core
