#pragma once

#include "settlement/division.hpp"

#include <cstdint>
#include <span>

namespace cohort::core {

/// Some members of a small coalition, a bit for each.
using subset = std::uint32_t;

/// Each member's Shapley value, from the worth of every subset.
std::vector<double> shapley_values(std::span<const double> worths);

/// Each value over the sum of all.
division divide_by(std::span<const double> values);

/// Estimates the Shapley values from independent batches of orders.
class shapley_estimate {
public:
  explicit shapley_estimate(std::size_t members) : means_(members), squares_(members) {}

  /// What each member has added, on average over a batch.
  void add(std::span<const double> gains, std::size_t orders);

  /// It takes two batches to tell an error.
  bool is_usable() const { return batches_ >= 2; }

  /// It takes more to trust one.
  bool is_trusted() const;
  bool is_within(double precision) const {
    return is_trusted() && divide().summed_error() <= precision;
  }

  std::size_t orders() const { return orders_; }

  division divide() const;

  /// For an estimate that is cut short. In few orders a member may gain much the same, or nothing,
  /// by chance, so no member's error is less than the mean.
  division divide_early() const;

private:
  std::vector<double> means_;
  std::vector<double> squares_; ///< Of the differences from the mean, summed as by Welford.
  double batches_ = 0;
  std::size_t orders_ = 0;
};

} // namespace cohort::core
