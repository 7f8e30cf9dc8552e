#pragma once

#include <optional>
#include <span>
#include <vector>

#include "search/dispatch/memory.hpp"

namespace cohort::core {

/// One step of the proximal method of multipliers: it searches the prices at which the units'
/// answers around their trial schedules keep all balances.
///
/// It maximises the dual by damped Newton steps. Each row has a trust radius of its own, because
/// the curvature is 0 wherever all of a row's units are at a limit.
class price_pass {
public:
  /// `scale` is the signal for a price of 1. The allowances are the products'.
  price_pass(const balances& rows, std::span<const double> allowances, std::vector<double> prices,
             double scale);

  /// Lets the products give way: each is missed in proportion to the change of its prices, and
  /// wholly at this change. That makes the pass a step on the augmented Lagrangian.
  void soften_products(double price_for_all);

  /// Those to ask next.
  const std::vector<double>& prices() const { return prices_; }

  /// Takes the answers to `prices()`. Unless they are worse than the best so far, the questions
  /// below are then about them.
  void learn(std::vector<group_sums> groups);

  /// Moves on from the best answers.
  void step();

  /// Begins anew at the best prices.
  void rescale(double scale);

  /// Goes back to the best answers.
  void settle() { prices_ = base_.value().prices; }

  /// Whether what is lacking is small beside how far the units have moved.
  bool is_near() const;
  /// Whether also every limit and product holds, as far as the penalties are worth it, and the
  /// prices of rows with room to spare cost less than this.
  bool is_exact(double waste_eur) const;
  bool has_stalled() const;
  /// Whether a signal that units follow has had to go so far that a smaller scale would be quicker.
  bool is_far() const;

private:
  struct point {
    std::vector<double> prices;
    std::vector<double> supplied_kw;
    std::vector<group_sums> groups;
    double departure = 0;
    double value = 0; ///< The units' part of the dual.
  };

  double supplied_kw(const point& at, std::size_t row) const {
    return at.supplied_kw[row] + compliance_[row] * (at.prices[row] - anchors_[row]);
  }
  double lack_kw(const point& at, std::size_t row) const {
    return rows_[row].lack_kw(at.prices[row], supplied_kw(at, row));
  }
  /// The dual's slope at a point, for one row's price moving in a direction.
  double slope(const point& at, std::size_t row, bool rises) const;
  double error(const point& at) const;
  void measure_sizes(const point& at);
  void remember(const std::vector<group_sums>& groups, double keep);
  void weigh_products();
  bool backtrack(const point& now);
  void adapt_radii(const point& now, bool may_grow);
  std::vector<double> damping_kw() const;

  const balances& rows_;
  std::span<const double> allowances_;
  double scale_;
  std::vector<double> first_prices_;
  std::vector<double> prices_;
  std::vector<double> radii_;
  std::vector<double> sizes_kw_; ///< For each block, of the units that follow the signal.
  std::vector<double> tolerances_kw_;
  /// Under the Euclidean distance, the gap that a price of 1 may leave where a product is too dear.
  std::vector<double> compliance_;
  std::vector<double> anchors_; ///< The prices at which nothing gives way.
  bool is_soft_ = false;
  std::optional<point> base_;
  std::vector<group_sums> remembered_; ///< A mean of the recent rounds' derivatives.
  bool is_retrying_ = false;           ///< The last step has lost, and `prices_` is a shorter one.
  bool has_backtracked_ = false;
  double least_error_ = std::numeric_limits<double>::infinity();
  double highest_price_ = 0;
  std::size_t idle_rounds_ = 0;
  std::size_t rounds_ = 0;
};

} // namespace cohort::core
