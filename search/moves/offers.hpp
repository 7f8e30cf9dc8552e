#pragma once

#include "search/flexibility.hpp"
#include "search/residuals.hpp"

// Best responses at prices. Where price rounds have left a gap, its direction is that product's
// price, and a met product's is 0. Each agent works out the product and schedule that would earn it
// most, which may be another pattern or another row of its list. Only a few take theirs, or all
// would jump together. Price rounds then let the others make room.

namespace cohort::core {

struct offer_call {
  per_product multipliers{};
  std::vector<double> widest_gaps_kw{}; ///< For each product.
  effort level = effort::quick;
  /// For each product, the chance that an agent takes its offer, over its gain. Empty while offers
  /// are collected.
  std::vector<double> move_rates{};
  random_stream random{};

  std::vector<double> gains{}; ///< For each product, what all offers to it would earn more.
  std::vector<double> squared_gains{};
  per_product supplied_kw{}; ///< After some have been taken.

  /// The round that collects offers.
  static offer_call collecting(const problem_terms& task, const residuals& residual, effort level);

  /// From its answers, the round in which some are taken. None if there are no offers.
  std::optional<offer_call> taking(const problem_terms& task, const residuals& residual,
                                   random_stream draws) const;

  bool is_binding() const { return !move_rates.empty(); }
  void add_answers(const offer_call& part);
};

/// One agent's side.
class offer_maker {
public:
  void answer(const problem_terms& task, const flexibility& unit, std::size_t unit_index,
              assignment& own, offer_call& call);

private:
  void make_offer(const problem_terms& task, const flexibility& unit, const assignment& own,
                  random_stream random, offer_call& call);

  assignment offered_;
  option helps_ = outside; ///< The product that it would join, or else leave.
  double gain_ = 0;
};

} // namespace cohort::core
