#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "search/dispatch/row_layout.hpp"

namespace cohort::core {

/// One interval of a connection or of a product, as a convex, piecewise linear cost of the summed
/// power of its units. A kW more earns `prices[k]` between `kinks_kw[k - 1]` and `kinks_kw[k]`.
///
/// A connection has kinks at its two limits, and at a flow of 0 where its fees change. A product
/// has all three at its target. The outer prices are the penalties for passing those.
struct balance {
  std::array<double, 4> prices{};   ///< Falling, in EUR for a kW.
  std::array<double, 3> kinks_kw{}; ///< Rising. The outer ones may be infinite.

  /// A range of prices, and the sum that they call for.
  struct step {
    double least = 0;
    double most = 0;
    double wanted_kw = 0;
  };

  /// The range just above a price, and just below. Beyond the penalties they want infinitely much.
  step above(double price) const {
    for (std::size_t k = kinks_kw.size(); k-- > 0;)
      if (prices[k] > price)
        return {prices[k + 1], prices[k], kinks_kw[k]};
    return {price, price, -std::numeric_limits<double>::infinity()};
  }
  step below(double price) const {
    for (std::size_t k = 0; k < kinks_kw.size(); ++k)
      if (prices[k + 1] < price)
        return {prices[k + 1], prices[k], kinks_kw[k]};
    return {price, price, std::numeric_limits<double>::infinity()};
  }

  /// What is lacking for this price to be the right one: positive if it has to rise.
  double lack_kw(double price, double supplied_kw) const;

  /// The part of a connection's price that is not a fee.
  double limit_price(double price) const { return price - std::clamp(price, prices[2], prices[1]); }

  /// The least of its cost plus price times power: its term of the Lagrangian dual.
  double dual(double price) const;
};

/// What breaking a limit or missing a product costs, in EUR for a kW.
struct penalties {
  double overload = 0;
  double deviation = 0; ///< At 0 the products are left out.
};

/// All balances of a problem. Prices and sums have a number for each row.
class balances : public row_layout {
public:
  balances(const problem_terms& task, penalties weights);

  const penalties& weights() const { return weights_; }
  const balance& operator[](std::size_t row) const { return rows_[row]; }

  /// Every connection's block comes before that of the one that it is behind, and products last.
  const std::vector<std::size_t>& innermost_blocks() const { return order_; }

  /// Calls `visit(inner, outer)` for each connection that is behind another, from the innermost.
  template <class Visit>
  void for_each_link(Visit visit) const {
    for (const auto c : std::span{order_}.first(task().connections.size()))
      if (const auto outer = task().connections[c].behind)
        visit(c, *outer);
  }

  /// The least penalty on a product's deviation at which these prices would be right.
  double price_length(std::size_t product, std::span<const double> prices) const;
  double deviation(std::size_t product, std::span<const double> supplied_kw) const;

private:
  penalties weights_;
  std::vector<balance> rows_;

  std::vector<std::size_t> order_;
};

} // namespace cohort::core
