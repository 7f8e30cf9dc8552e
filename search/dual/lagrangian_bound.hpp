#pragma once

#include "problem/plan.hpp"
#include "search/flexibility.hpp"
#include "search/residuals.hpp"

#include <limits>

// The Lagrangian bound. For any multipliers u_j of length at most 1, one vector for each product,
//
//   value >= sum over j of u_j . P_j  -  sum over units of the most that each can earn at them,
//
// where a unit earns u_j . x for supplying x to product j, and nothing outside. Each agent answers
// with its own term, so the bound is proven without anyone seeing a unit's rules.

namespace cohort::core {

/// The multipliers of one round, and the agents' answers summed.
struct multiplier_memory {
  per_product multipliers;
  double adoption_probability = 0; ///< That an agent adopts its answer. At 0 it does not bid.
  random_stream random{};

  per_product bid_kw;     ///< What the agents would supply at these multipliers.
  double most_earned = 0; ///< They cannot earn more.
  std::vector<double>
      most_earned_in;           ///< Nor more than this in each product, if it were the only one.
  effort level = effort::quick; ///< A thorough answer is tighter, and takes ten times as long.

  void add_answers(const multiplier_memory& part);
};

/// Adds one unit's answer. Each agent keeps a random one of its recent answers. Together these are
/// the recovered primal: a plan that has sorted the units by where they are worth most.
void answer_multipliers(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                        assignment& recovered, multiplier_memory& memory);

struct proven_bounds {
  double lower_bound = 0;
  std::vector<double> out_of_reach; ///< For each product, a lower bound on its deviation alone.
  std::vector<std::vector<shortage>> shortages{}; ///< For each product, or none at all.
};

/// What is wanted beyond the most that can be earned, and at least 0. The check lets a schedule
/// miss a limit by rounding, so this allows for that as well.
double proven_excess(double wanted, double most_earned);

/// Raises the bound by supergradient steps, sized by how far it lies below the plan (Polyak).
class supergradient_search {
public:
  supergradient_search(const problem_terms& task, const residuals& residual, std::size_t units,
                       proven_bounds known = {});

  /// For a fleet with units that switch: where it has proven a bound, it ends with a thorough round
  /// at its best multipliers.
  void end_thoroughly() { ends_thoroughly_ = true; }

  multiplier_memory call(random_stream random) const;

  /// Says whether another round is worth it.
  bool learn(const multiplier_memory& answered);

  const proven_bounds& proven() const { return proven_; }
  std::size_t rounds() const { return rounds_; }

private:
  void prove(const multiplier_memory& answered);
  void step(per_product shortfalls, double rise);

  const problem_terms& task_;
  double value_;
  per_product directions_; ///< The multipliers before they are weighted.
  std::size_t most_rounds_ = 1;
  std::size_t rounds_ = 0;
  std::size_t idle_rounds_ = 0;
  double step_scale_ = 1;
  double best_estimate_ = -std::numeric_limits<double>::infinity();
  per_product best_directions_;
  double best_bound_ = 0; ///< Of this search.
  bool ends_thoroughly_ = false;
  effort level_ = effort::quick;
  proven_bounds proven_;
};

} // namespace cohort::core
