#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include "search/dispatch/memory.hpp"

namespace cohort::core {

/// The sizes of a problem's prices, in EUR for a kW in one interval.
struct price_levels {
  /// Else there is no market, fee or cost weight, and the units only move as little as they can.
  bool counts_money = false;
  double highest = 1; ///< The most that a kW can earn or cost.
  double spread = 1;  ///< What shifting a kW typically gains.
  penalties weights; ///< So far above those that the connections come first, and then the products.

  /// `first` are the totals of the first survey.
  price_levels(const problem_terms& task, double cost_weight, const fleet_totals& first,
               std::size_t units);

  /// Whether a price comes from a penalty, and not from what a kW is worth.
  bool is_penalty(double price) const;
};

/// What each unit sees of the rows' prices and of the market, times the scale.
std::shared_ptr<const price_signals>
signals_at(const balances& rows, std::span<const double> prices, double scale, double cost_scale);

} // namespace cohort::core
