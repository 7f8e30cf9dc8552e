#pragma once

#include "problem/problem.hpp"

#include <cstdint>
#include <utility>

namespace cohort::core {

using cents = std::int64_t;

/// No surplus or loss is larger, so that a double holds each cent of it.
inline constexpr double most_eur = 1e12;

/// What a product has earned. Buying power is a negative revenue.
struct takings {
  cents revenue = 0;
  cents imbalance = 0; ///< What each MWh too many or too few has cost.

  cents surplus() const { return revenue - imbalance; }
};

/// Throws std::range_error for an amount beyond `most_eur`.
cents to_cents(double eur);

/// Rounds amounts to cents, and carries what that leaves on to the next.
class running_total {
public:
  cents add(double eur) {
    const auto before = std::exchange(rounded_, to_cents(sum_eur_ += eur));
    return rounded_ - before;
  }

private:
  double sum_eur_ = 0;
  cents rounded_ = 0;
};

/// At the product's own prices, with a delivered power for each interval of its window.
takings takings_of(const product& sold, std::span<const double> delivered_kw, double step_hours);

/// Parts that add up to the amount, each within a cent of its share. The cents that rounding down
/// leaves go to the largest remainders, and among equal ones to the first.
std::vector<cents> apportion(cents amount, std::span<const double> shares);

/// "-12.05"
std::string in_euros(cents amount);

} // namespace cohort::core
