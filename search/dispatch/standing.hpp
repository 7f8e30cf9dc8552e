#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "search/dispatch/memory.hpp"

namespace cohort::core {

/// What the agents' sums say of a whole plan.
struct standing {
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
  standing(const balances& rows, std::span<const double> allowances,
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
  incumbent_plan(standing first, double cost_weight, double slack);

  const standing& operator*() const { return best_; }
  const standing* operator->() const { return &best_; }

  /// Takes a plan that is no worse, and says whether it was.
  bool consider(const standing& other);

  /// Whether a plan with as much overload is worse for its value alone.
  bool has_better_value(const standing& other) const;

  /// Whether it is better than an earlier one in more than `trifle_eur` of cost.
  bool is_clearly_better(const standing& earlier, double trifle_eur) const;

private:
  standing best_;
  double cost_weight_;
  double slack_;
  // The least so far, so that ties cannot add up.
  double least_overload_kw_;
  double least_value_;
};

/// The Lagrangian bound on the total cost at one set of prices. For any plan,
///
///   cost >= bound - overload price x its overload - sum of product price x its deviation.
struct cost_proof {
  std::vector<double> prices;
  double bound_eur = 0;
  double overload_price = 0;
  std::vector<double> product_prices;

  /// `most_profit` is the most that the units can make together at these prices.
  cost_proof(const balances& rows, std::vector<double> at, double most_profit);

  /// For plans that keep the connections and follow the products as well as this one.
  double bound_for(const standing& plan) const;

  /// How much of a plan's penalties on its overload and its unmet products is not proven to be due.
  double unproven_eur(const standing& plan, const penalties& weights,
                      std::span<const double> allowances) const;
};

} // namespace cohort::core
