#pragma once

// A coupling is a block of rows, mostly one for each interval, with a convex cost of its units'
// summed power. The solver knows it only by that cost's slope, its conjugate and its curvature.

#include "models/meter_rows.hpp"
#include "search/prices/peak_level.hpp"
#include "search/prices/price_levels.hpp"
#include "search/prices/tallies.hpp"

#include <limits>

namespace cohort::core {

/// The dual's slopes by one row's price. They differ at a kink.
struct row_slopes {
  double rising_kw = 0;
  double falling_kw = 0;

  double towards(double change) const { return change > 0 ? rising_kw : falling_kw; }
  /// What is lacking for this price to be the right one: positive if it has to rise.
  double lack_kw() const { return std::min(std::max(0.0, rising_kw), falling_kw); }
};

/// One row's cost, which is convex and piecewise linear. A kW more earns `prices[k]` between
/// `kinks_kw[k - 1]` and `kinks_kw[k]`.
///
/// A connection has kinks at its two limits, and at a flow of 0 where its fees change. A product
/// has all three at its target. The outer prices are the penalties for passing those.
struct row_cost {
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

  row_slopes slopes_at(double price, double supplied_kw) const {
    return {above(price).wanted_kw - supplied_kw, below(price).wanted_kw - supplied_kw};
  }

  /// The least of its cost plus price times power: its term of the Lagrangian dual.
  double conjugate(double price) const;
};

/// A row with its curvature, which a cost that is not piecewise linear sets anew at each point.
struct coupling_row : row_cost {
  double tolerance_kw = 0; ///< A smaller lack does not count.
  double compliance = 0;   ///< So many kW give way for each unit of price.

  double given_kw(double price) const { return compliance * price; }
  double curved_conjugate(double price) const {
    return conjugate(price) - given_kw(price) * price / 2;
  }
};

/// A price and the units' summed power for each row of a coupling.
struct coupling_point {
  schedule prices;
  schedule supplied_kw;
};

/// How a connection's limits count in a `relief`.
enum class limit_rule {
  ignored,
  squared,   ///< By the squares of the overloads.
  true_ones, ///< They hold.
  widened,   ///< They hold, at a point's flows where those are clearly beyond them,
  at_point,  ///< or where they are at all.
};

class coupling {
public:
  virtual ~coupling() = default;

  std::vector<coupling_row> rows;
  std::unique_ptr<peak_level> level; ///< Only a peak charge has one.

  /// Sets the rows' outer prices.
  virtual void weigh(const penalties& weights) = 0;

  /// Forgets the curvature of the last pass.
  virtual void begin_pass() {}

  /// Fits the curvature to a point, and says whether it may have changed. `is_followed` says
  /// whether any unit follows these prices.
  virtual bool bend(const coupling_point& /*at*/, bool /*is_followed*/) { return false; }

  virtual void add_score(const coupling_point& plan, const price_levels& levels,
                         coupling_sums& sums) const = 0;
  virtual void add_bound(std::span<const double> prices, coupling_sums& sums) const = 0;

  /// For the result, from the best plan and the prices that are to be told.
  virtual void tell_prices(const coupling_point& /*best*/, std::span<const double> /*prices*/,
                           double /*least_penalty*/, coupling_sums& /*sums*/) const {}

  // These four are for a relief, which concerns only connections.

  /// How many connections it is behind.
  virtual std::size_t depth() const { return 0; }
  /// It has to be weighed again afterwards.
  virtual void set_limits(limit_rule /*rule*/, const coupling_point& /*at*/) {}
  virtual void mark_short(const coupling_point& /*best*/) {}
  virtual void add_missing(const coupling_point& /*best*/, coupling_sums& /*sums*/) const {}

  // These three are for the turns of the units that switch.

  virtual bool is_overloaded(std::size_t /*row*/, double /*supplied_kw*/) const { return false; }

  /// Whether the rows' own costs describe it near this plan, without any curvature.
  virtual bool is_linear(const coupling_point& /*plan*/) const { return true; }

  /// Adapts a row's softened cost to its present price. A limit that is kept only at a penalty is
  /// tightened by `room_kw`.
  virtual void adapt_for_turn(row_cost& softened, double price, double room_kw) const = 0;

protected:
  void add_conjugates(std::span<const double> prices, tally to, coupling_sums& sums) const;
};

/// A connection's rows for its only unit, whose power stays within `size_kw`. Kinks that it cannot
/// reach or that change no price are left out, and passing a limit costs at most `most_penalty`.
/// Returns whether the unit can pass any.
bool set_meter(std::span<const coupling_row> rows, double size_kw, double most_penalty,
               meter_rows& meter);

/// What a connection's fixed loads alone cost, with such a penalty.
double cost_at_rest_eur(std::span<const coupling_row> rows, double most_penalty);

/// The coupling of an id. `fixed_kw` is the flow without any unit of the connection that it counts,
/// or empty if it counts none. The task must outlive it.
std::unique_ptr<coupling> make_coupling(const problem_terms& task, coupling_id id,
                                        std::span<const double> fixed_kw,
                                        std::span<const double> allowances);

/// The same for the id of a peak charge.
std::unique_ptr<coupling> peak_coupling(const problem_terms& task, coupling_id id,
                                        std::span<const double> fixed_kw);

} // namespace cohort::core
