#pragma once

#include "problem/plan.hpp"
#include "search/dual/lagrangian_bound.hpp"

// Where a plan falls short, the agents are asked for the most that they could supply in just those
// intervals. What the products want beyond that is proven to be out of reach.

namespace cohort::core {

class shortage_search {
public:
  shortage_search(const problem_terms& task, residuals residual)
      : task_(task), residual_(std::move(residual)), found_(task.products.size()) {}

  /// The next question, if any.
  std::optional<multiplier_memory> call();
  void learn(const multiplier_memory& answered);

  /// For each product.
  const std::vector<std::vector<shortage>>& found() const { return found_; }

private:
  enum class reach {
    worst,      ///< The intervals that miss at least half as much as the worst one.
    missed,     ///< All that miss something.
    not_beyond, ///< Also those that are met, as they may have used up a store.
  };

  std::optional<multiplier_memory> question() const;
  void advance();

  const problem_terms& task_;
  residuals residual_;
  int sign_ = 1; ///< Then -1, and 0 at the end.
  reach reach_ = reach::worst;
  bool has_proven_ = false; ///< For this sign.
  std::vector<std::vector<shortage>> found_;
};

} // namespace cohort::core
