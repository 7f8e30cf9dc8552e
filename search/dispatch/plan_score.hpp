#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "search/dispatch/memory.hpp"

namespace cohort::core {

/// What the agents' sums say of a whole plan.
struct plan_score {
  std::vector<double> supplied_kw; ///< For each row.
  double overload_kw = 0;          ///< Summed over connections and intervals.
  double beyond_limits_kw = 0;     ///< The same with what counts as rounding.
  std::vector<double> deviations;
  std::size_t unmet = 0;
  double value = 0; ///< In it a product that is met counts with its allowance.
  double cost_eur = 0;
  double own_cost_eur = 0;
  double turnover_eur = 0;

  /// From the answers to a survey, or to a round whose answers were kept.
  plan_score(const balances& rows, std::span<const double> allowances,
             const dispatch_memory& answered);

  /// For a connection's row.
  double flow_kw(const balances& rows, std::size_t row) const {
    return supplied_kw[row] - rows[row].kinks_kw[1];
  }
  bool overloads(const balances& rows, std::size_t row) const;
};

/// What the fleet earns at the market with these answers.
double market_income_eur(const problem_terms& task, std::span<const group_sums> groups);

/// The best plan so far: by overload, then by value, then by cost.
class incumbent_plan {
public:
  /// A cost weight trades value against cost. Without one, values within the share `slack` of each
  /// other count as equal.
  incumbent_plan(plan_score first, double cost_weight, double slack);

  const plan_score& operator*() const { return best_; }
  const plan_score* operator->() const { return &best_; }

  /// Takes a plan that is no worse, and says whether it was.
  bool consider(const plan_score& other);

  /// Whether a plan with as much overload is worse for its value alone.
  bool has_better_value(const plan_score& other) const;

  /// Whether it is better than an earlier one in more than `tolerance_eur` of cost.
  bool is_clearly_better(const plan_score& earlier, double tolerance_eur) const;

private:
  plan_score best_;
  double cost_weight_;
  double slack_;
  // The least so far, so that ties cannot add up.
  double least_overload_kw_;
  double least_value_;
};

/// The Lagrangian bound on the total cost at one set of prices. For any plan,
///
///   cost >= bound - overload price x its overload - sum of product price x its deviation.
struct cost_bound {
  std::vector<double> prices;
  double bound_eur = 0;
  double overload_price = 0;
  std::vector<double> product_prices;

  /// `most_profit` is the most that the units can make together at these prices.
  cost_bound(const balances& rows, std::vector<double> at, double most_profit);

  /// For plans that keep the connections and follow the products as well as this one.
  double bound_for(const plan_score& plan) const;

  /// How much of a plan's penalties on its overload and its unmet products is not proven to be due.
  double unproven_eur(const plan_score& plan, const penalties& weights,
                      std::span<const double> allowances) const;
};

} // namespace cohort::core
