#pragma once

#include "problem/plan.hpp"
#include "search/driver/routine.hpp"
#include "search/flexibility.hpp"
#include "search/residuals.hpp"

// The Lagrangian bound. For any multipliers u_j of length at most 1, one vector for each product,
//
//   value >= sum over j of u_j . P_j  -  sum over units of the most that each can earn at them,
//
// where a unit earns u_j . x for supplying x to product j, and nothing outside. Each agent answers
// with its own term, so the bound is proven without anyone seeing a unit's rules.

namespace cohort::core {

class round_exchange;

/// The multipliers of one round, and the agents' answers summed.
struct bound_call {
  per_product multipliers;
  double adoption_probability = 0; ///< That an agent keeps its bid. At 0 it does not bid.
  random_stream random{};

  per_product bid_kw;     ///< What the agents would supply at these multipliers.
  double most_earned = 0; ///< They cannot earn more.
  std::vector<double>
      most_earned_in;           ///< Nor more than this in each product, if it were the only one.
  effort level = effort::quick; ///< A thorough answer is tighter, and takes ten times as long.

  static bound_call at(const problem_terms& task, per_product multipliers);
  static bool is_binding() { return false; }
  void add_answers(const bound_call& part);
};

/// Adds one unit's answer. Each agent keeps a random one of its recent bids. Together these are the
/// recovered primal: a plan that has sorted the units by where they are worth most.
void answer_multipliers(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
                        assignment& recovered, bound_call& call);

struct proven_bounds {
  double lower_bound = 0;
  std::vector<double> out_of_reach; ///< For each product, a lower bound on its deviation alone.
  std::vector<std::vector<shortage>> shortages{}; ///< For each product, or none at all.
};

/// What is wanted beyond the most that can be earned, and at least 0. The check lets a schedule
/// miss a limit by rounding, so this allows for that as well.
double proven_excess(double wanted, double most_earned);

/// Raises the bounds by supergradient steps, sized by how far they lie below the plan that has
/// these residuals (Polyak). A bound above 0 can end with a thorough round at its best multipliers,
/// which is tighter for units that switch.
routine raise_bound(round_exchange& port, const problem_terms& task, const residuals& residual,
                    bool ends_thoroughly, random_stream random, proven_bounds& proven);

/// Where a plan falls short, the agents are asked for the most that they could supply in just those
/// intervals. What the products want beyond that is proven to be out of reach. `found` has a list
/// for each product, which gets at most one shortage of each sign.
routine find_shortages(round_exchange& port, const problem_terms& task, const residuals& residual,
                       std::vector<std::vector<shortage>>& found);

} // namespace cohort::core
