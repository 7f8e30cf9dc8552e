#pragma once

#include "problem/plan_order.hpp"
#include "search/prices/price_call.hpp"

namespace cohort::core {

/// What the agents' sums say of a whole plan. Its overload is in kW, summed over connections and
/// intervals, and in its value a product that is met counts with its allowance.
struct plan_score : plan_rank {
  coupling_sums sums;
  double own_cost_eur = 0;
  double turnover_eur = 0;

  /// From the answers to a survey, or to a round whose answers were kept.
  plan_score(const problem_terms& task, std::span<const double> allowances,
             const price_call& answered);

  const std::vector<double>& deviations() const { return sums.by_product; }
};

/// What the fleet earns at the market with these answers.
double market_income_eur(const problem_terms& task, std::span<const group_sums> groups);

/// The best plan so far.
class incumbent_plan {
public:
  /// A cost weight trades value against cost. Without one, values within the share `slack` of each
  /// other count as equal.
  incumbent_plan(plan_score first, double cost_weight, double slack);

  const plan_score& operator*() const { return best_; }
  const plan_score* operator->() const { return &best_; }

  /// Takes a plan that is no worse, and says whether it was.
  bool consider(const plan_score& other);

  /// Takes any plan.
  void replace(const plan_score& other) { mark_ = best_ = other; }

  /// The highest value that still counts as equal to its own.
  double most_value() const { return (1 + order_.value_share) * mark_.value; }

  /// Whether a plan with as much overload is worse for its value alone.
  bool has_better_value(const plan_rank& other) const;

  /// Whether it is better than an earlier one, in cost by more than `tolerance_eur`.
  bool is_clearly_better(const plan_rank& earlier, double tolerance_eur) const;

private:
  plan_score best_;
  plan_order order_;
  plan_rank mark_; ///< The best one's, with the least overload and value so far: ties never add up.
};

/// The Lagrangian bound on the total cost at one set of prices. For any plan,
///
///   cost >= bound - overload price x its overload - sum of product price x its deviation.
struct cost_bound {
  std::size_t number = 0; ///< By which the couplings know its prices.
  double bound_eur = 0;
  double overload_price = 0;
  std::vector<double> product_prices;

  /// From the answers to a proof, with the products' prices or as if those were 0.
  cost_bound(std::size_t of_proof, const price_call& answered, bool has_products);

  /// For plans that keep the connections and follow the products as well as this one.
  double bound_for(const plan_score& plan) const;

  /// How much of a plan's penalties on its overload and its unmet products is not proven to be due.
  double unproven_eur(const plan_score& plan, const penalties& weights,
                      std::span<const double> allowances) const;
};

} // namespace cohort::core
