#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "search/options.hpp"
#include "search/prices/plan_score.hpp"
#include "search/prices/price_pass.hpp"

namespace cohort::core {

/// What a search works with. The references outlive it.
struct search_terms {
  const problem_terms& task;
  double cost_weight = 0; ///< The scenario's, also where `task` has none.
  const options& how;
  const std::vector<double>& allowances;
  std::function<void(double value)> report = [](double) {}; ///< Is told of the best plan so far.
};

/// The convex part of the dispatch. It fits the trial's schedules to the prices and the couplings,
/// while nobody changes products or patterns, and it keeps the best plan and the bounds.
class dual_ascent {
public:
  /// From the answers to a survey, whose plan becomes the incumbent.
  dual_ascent(price_port& rounds, const search_terms& terms, const fleet_totals& first,
              std::size_t units);

  enum class purpose {
    keep_limits, ///< One exact pass.
    optimise,    ///< Passes until little is left to gain, the last of them exact.
    refine,      ///< The same, on from where the last has ended, until less is left.
    finish,      ///< One exact pass, on from prices and schedules that are nearly right.
    relax,       ///< Passes only for their prices, with the units that switch taken as convex.
  };
  routine solve(purpose wanted);

  /// One round in which the units choose their products and take their answers at `running_prices`.
  /// Limits and products hold only roughly afterwards. Those that switch are taken as convex.
  /// `signal` is that for the prices' spread.
  routine choose_products(double signal, double signal_per_kw);

  /// One short pass from the incumbent's prices, which leaves no plan. It estimates by how much a
  /// solve would end above the incumbent, of whose penalties it counts the `aimed_share`.
  routine glance(bool relaxes, double aimed_share, double& excess_eur);

  /// One exact pass from the incumbent, in which stores take what roofs would curtail.
  routine hoard();

  /// The trial becomes the incumbent if it keeps the limits and products as well, and costs at most
  /// so much more. Says whether it has.
  bool prefer_trial(double most_eur);

  /// Adds the bounds at the prices that the order names, and leaves each agent with its regret.
  routine prove(coupling_order at = {coupling_step::bound_at_trial}, effort level = effort::quick);
  void forget_bounds() { bounds_.clear(); }

  /// Rates the trial after the orders in the exchange's next round.
  routine survey();

  /// The incumbent becomes the trial again.
  void revert();

  /// After limits or targets have changed: the trial becomes the incumbent, without any bound.
  routine begin_anew();

  void set_weights(penalties weights);

  /// The one with the highest bound for the incumbent, if there is any.
  const cost_bound* best_bound() const;
  /// How far the incumbent may be from the best, and how far it is allowed to be.
  double gap_eur() const;
  double allowed_gap_eur() const;
  double cost_gap() const { return cost_gap_; }
  bool is_closed() const { return levels.counts_money && gap_eur() <= allowed_gap_eur(); }

  /// Whether the incumbent is proven to have the least overload, and then to follow the products
  /// best.
  bool is_overload_least() const;
  bool is_value_least() const;

  /// Whether the incumbent is all that is asked for.
  bool is_done() const;
  /// Whether it is so much better than an earlier one that it is worth going on. That takes at
  /// least so many times the allowed gap.
  bool has_gained_since(const plan_rank& earlier, double times = 1) const;

  price_port& port;
  const std::span<const double> allowances;
  const fleet_totals traits; ///< Of the first survey.
  const price_levels& levels;
  plan_score trial;
  incumbent_plan best;
  fleet_totals regrets;           ///< Of the last bound.
  bool only_keeps_limits = false; ///< Any plan without an overload will do for now.
  bool stops_when_short = false;  ///< A convex fleet's solve ends at an overload that is due.
  double following_kw = 0;        ///< The size of the units that followed the last pass.

private:
  routine run(price_pass& pass);
  routine rate_answers();
  void begin_solve(purpose wanted);
  bool is_little_left() const;
  void consider();
  void adopt();
  void raise_scale(double factor);

  double cost_gap_;
  double rest_factor_ = 1;
  bool is_priced_ = false; ///< A solve has ended under the present weights.
  double departure_ = 0;   ///< In the last pass.
  std::size_t proofs_ = 0;
  std::vector<cost_bound> bounds_;
};

} // namespace cohort::core
