#pragma once

#include "models/random.hpp"
#include "search/prices/coupling.hpp"
#include "search/prices/row_layout.hpp"
#include "search/prices/tree_system.hpp"

namespace cohort::core {

/// The prices of one coupling, and its part in the search for them.
///
/// A pass maximises the dual by damped Newton steps from a base point. Each row has a trust radius
/// of its own, because the curvature is 0 wherever all of its units are at a limit. A signal is a
/// price times the pass's `scale`.
class price_block {
public:
  explicit price_block(std::unique_ptr<coupling> own);

  std::unique_ptr<coupling> cost;
  coupling_point now;    ///< The prices to ask, and the last answers.
  coupling_point best;   ///< Of the incumbent.
  coupling_point noted;  ///< For the sweeps of a relief, or empty.
  schedule free_kw;      ///< The size of the units that were off their limits in those answers,
  double size_kw = 0;    ///< and of all that follow the prices.
  std::size_t units = 0; ///< In the last plan.

  void forget_answers();
  /// `skipped` numbers of the series come before its first row.
  void add_answers(const price_sums& sums, std::size_t skipped);
  void add_answers(const price_block& inner);
  /// Takes its answers from those of the connection that it is attached to.
  void take_answers(const price_block& connection, const row_layout& layout);
  /// After a sample's answers, which leave out the sums at the start of the pass.
  void add_first_sums() { add_multiple(now.supplied_kw, first_.supplied_kw.data(), 1); }

  /// Sets the prices that are right without any unit's power, and of those the nearest to 0.
  void price_at_rest();

  /// Cuts the prices back to this size. Those of a peak charge are no penalties, and only go at 0.
  void limit_prices(double most);

  /// The level that a point's sums call for, or 0 unless it is a peak charge.
  double level_kw(const coupling_point& at) const;

  /// The rows as they stand for a turn. Those of a peak charge are limits at its present level.
  std::vector<row_cost> standing_rows() const;

  /// Prices at which the coupling's term of a bound is finite, from these.
  schedule bounding(schedule prices) const;

  /// The rows as a sweep sees them. Up to a limit a kW has its noted price. Within the loads that
  /// have withdrawn since the noted flows, it has the price of the dearest lack.
  std::vector<row_cost> swept_rows(std::optional<random_stream> scatter) const;

  /// Adds what the last answers come to as a plan.
  void add_score(const price_levels& levels, coupling_sums& sums) const;

  /// The last answers become the centre of a new pass.
  void recentre();

  /// Begins a pass at the present prices, without a base point. Only the first takes room for that.
  void begin_pass(double radius);

  /// Adds what the answers say of the step from the base point.
  void measure_step(double scale, coupling_sums& sums);

  /// The answers become the base point, and it adds what that still lacks.
  void accept(double scale, coupling_sums& sums);

  /// The next step leaves its prices alone if they are only fees. The limits above then need not
  /// wait for it.
  void rest_fees() { rests_ = has_only_fees_; }

  /// Shortens the step to this part.
  void backtrack(double scale, double part);
  void return_to_base() { now.prices = base_.prices; }
  void return_to_start() { now.prices = first_.prices; }

  /// The equations of a Newton step. `fleet_share` is the mean lack of all couplings over their
  /// sizes.
  block_equations linearise(double scale, double fleet_share = 0);

  /// Moves the prices by a solution. A row that would pass a kink stops there, and is held.
  void step(double scale, std::span<const double> signals,
            const std::function<void(std::size_t row, double signal)>& hold, coupling_sums& sums);

  /// Takes a step along the gradient instead, which always rises.
  void ascend(double scale);

private:
  struct free_row {
    std::size_t row = 0;
    double least = 0; ///< Its price stays between these.
    double most = 0;
  };

  double sum_kw(const coupling_point& at, std::size_t row) const {
    return at.supplied_kw[row] + cost->rows[row].given_kw(at.prices[row]) +
           (cost->level ? cost->level->weights[row] * answered_kw_ : 0);
  }
  void answer_level(double scale);
  void measure_slopes();
  void adapt_radii(double scale, bool may_grow);

  coupling_point base_;
  std::vector<row_slopes> slopes_;      ///< At the last answers,
  std::vector<row_slopes> base_slopes_; ///< and at the base point.
  double mean_lack_kw_ = 0; ///< There, the root of the mean square of the lacks that are not 0.
  double error_ = 0;        ///< Of the last answers.
  double answered_kw_ = 0;  ///< What a peak charge's level has answered with them.
  coupling_point first_;    ///< At the start of the pass.
  schedule radii_;
  std::vector<free_row> free_rows_;
  bool has_only_fees_ = false; ///< At the base point no limit or target is broken or has a price.
  double held_slope_ = 0;      ///< The held rows' part of the slope along the step.
  bool rests_ = false;
  bool has_backtracked_ = false;
};

} // namespace cohort::core
