#pragma once

#include "search/prices/signals.hpp"

#include <array>
#include <cstdint>
#include <limits>

namespace cohort::core {

/// A number that each coupling adds to. The driver knows the rows only by these sums.
enum class tally : std::uint8_t {
  // Of a plan:
  overload_kw,      ///< Summed over the intervals.
  beyond_limits_kw, ///< The same with what counts as rounding.
  /// The length of each connection's overloads past its true limits, the more the further in it is.
  overload_length,
  fees_eur,
  fee_turnover_eur, ///< The same without their signs.
  penalty_limits,   ///< Rows of limits whose price comes from a penalty,
  missed_kw,        ///< and what such rows of products miss.
  priced_eur,       ///< The couplings' part of the Lagrangian, at the present prices.

  // Of the answers in a pass:
  error,        ///< The squared lacks, each over the size of its units.
  gain,         ///< Of the couplings' part of the dual, since the base point.
  magnitude,    ///< Of the terms of that gain, or of a bound.
  slope_before, ///< Of the dual along the step, at the base point
  slope_after,  ///< and at the step's end.

  // Of a base point:
  summed_prices, ///< Without their signs.
  broken_rows,   ///< Past a limit or a target, by more than its tolerance.
  waste_eur,     ///< What the prices of rows with room to spare cost,
  fee_waste_eur, ///< apart from connections whose prices are only fees.
  far_rows,      ///< Whose price has gone far in this pass.
  lacking,       ///< Couplings that lack something,
  lacking_share, ///< and the sum of their mean lacks over their sizes.

  held_rows, ///< Stopped at a kink by the last solve of a Newton step.

  // Of a bound:
  limits_dual,
  targets_dual,

  stiffened_rows, ///< For the next turns.
  count
};

/// What the couplings below an agent answer together.
struct coupling_sums {
  std::array<double, static_cast<std::size_t>(tally::count)> tallies{};
  double highest_price = 0; ///< Of any row in a plan, or in a bound of any limit, without its sign.
  /// In a plan: the fewest units that any coupling has whose prices are searched for, but not 0.
  std::size_t fewest_units = std::numeric_limits<std::size_t>::max();
  /// For each product, its deviation in a plan, or the length of its prices in a bound.
  std::vector<double> by_product{};
  /// For the result: what a kW more of a limit would save, or of a product would cost. NaN where
  /// that is a penalty.
  std::vector<std::pair<coupling_id, schedule>> told_prices{};
  std::vector<missing_room> missing{}; ///< For the result too.

  bool has_searched_rows() const { return fewest_units < std::numeric_limits<std::size_t>::max(); }

  double& operator[](tally which) { return tallies[static_cast<std::size_t>(which)]; }
  double operator[](tally which) const { return tallies[static_cast<std::size_t>(which)]; }

  double& of_product(std::size_t j) {
    by_product.resize(std::max(by_product.size(), j + 1));
    return by_product[j];
  }

  void add(coupling_sums&& part) {
    std::ranges::transform(tallies, part.tallies, tallies.begin(), std::plus{});
    highest_price = std::max(highest_price, part.highest_price);
    fewest_units = std::min(fewest_units, part.fewest_units);
    for (std::size_t j = 0; j < part.by_product.size(); ++j)
      of_product(j) += part.by_product[j];
    std::ranges::move(part.told_prices, std::back_inserter(told_prices));
    missing.insert(missing.end(), part.missing.begin(), part.missing.end());
  }
};

} // namespace cohort::core
