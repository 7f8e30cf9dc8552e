#pragma once

#include "problem/problem.hpp"

#include <algorithm>

namespace cohort::core {

/// The gap with 0 in the intervals that have no weight.
inline std::vector<double> counted_gap(const window& over, std::vector<double> gap_kw) {
  for (std::size_t i = 0; i < gap_kw.size(); ++i)
    if (over.weights[i] == 0)
      gap_kw[i] = 0;
  return gap_kw;
}

/// Without its sign.
inline double largest_of(std::span<const double> numbers) {
  const auto [lowest, highest] = std::ranges::minmax(numbers);
  return std::max(highest, -lowest);
}

/// All that the scalable protocol knows of a plan: what is still missing, and the summed costs.
/// A cell works on a share of it.
struct residuals {
  per_product gaps_kw;
  std::vector<double> allowances; ///< For each product, a deviation that needs no more work.
  double weighted_cost = 0;

  /// What these sums leave of the products.
  static residuals after(const problem_terms& task, per_product supplied_kw,
                         std::vector<double> allowances);

  double deviation(const problem_terms& task, std::size_t product) const {
    return task.products[product].over.length(gaps_kw[product]);
  }
  bool met(const problem_terms& task, std::size_t product) const {
    return deviation(task, product) <= allowances[product];
  }

  /// Whether no change to this product, or to any, can improve the plan.
  bool is_settled(const problem_terms& task, std::size_t product) const {
    return task.objective.is_settled(met(task, product));
  }
  bool is_settled(const problem_terms& task) const;

  /// The sum of the deviations.
  double value(const problem_terms& task) const;
  score scored(const problem_terms& task) const { return {value(task), weighted_cost}; }
  double rated(const problem_terms& task) const { return objective::rate(scored(task)); }

  /// The given part of each product's gap. If every share's deviation falls, then by the triangle
  /// inequality so does that of their sum.
  residuals share(std::span<const double> parts) const;

  /// Adds the gaps that were left of a share, and the costs that it took on.
  void take_back(const residuals& part);
};

} // namespace cohort::core
