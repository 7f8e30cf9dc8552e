#pragma once

#include "problem/plan.hpp"
#include "problem/problem.hpp"
#include "settlement/division.hpp"

#include <cstdint>
#include <numeric>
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

/// One product's money, and who gets it.
struct payout {
  std::optional<takings> earned{}; ///< Unless the surplus was stated.
  cents surplus = 0;
  cents fixed = 0; ///< The part of that which goes to the fixed loads. The shares divide the rest.
  division divided{};
  std::vector<cents> payments{}; ///< For each member, after its charge.
  /// For each member, where those who caused the imbalance bear it. The shares then divide the
  /// surplus before these.
  std::optional<std::vector<cents>> charges{};

  cents charged() const { return charges ? std::reduce(charges->begin(), charges->end()) : 0; }
  cents shared() const { return surplus - fixed + charged(); } ///< What the shares divide.
};

// Below, `metered_kw` is what read_metering gives.

/// What a member, or else the fixed loads, bring to each interval of a product's window: as
/// metered, or else as planned.
std::vector<double> counted_kw(const problem& task, const plan& result, std::size_t product,
                               std::optional<std::size_t> unit,
                               std::span<const schedule> metered_kw = {});

/// What a product's members have delivered together, with the fixed loads of one at a connection.
std::vector<double> delivered_kw(const problem& task, const plan& result, std::size_t product,
                                 std::span<const schedule> metered_kw);

/// What the fixed loads get of a product at a connection. They have no flexibility, and so no
/// share. The part of their power that no member cancels goes at the product's price, or else at
/// the market's. Throws std::range_error.
cents fixed_payment(const problem& task, const plan& result, std::size_t product,
                    std::span<const schedule> metered_kw);

/// What each member of a product is charged. In each interval, the imbalance beyond what the plan
/// itself missed goes to those who missed their planned power in its direction, in proportion.
/// Throws std::range_error.
std::vector<cents> charge_causers(const problem& task, const plan& result, std::size_t product,
                                  std::span<const schedule> metered_kw);

/// What the energy of one stake comes to at the market. Income is negative.
struct energy_bill {
  cents cost = 0; ///< Of all the unit's energy, and only with its first stake.
  /// The part of that which counts towards a product that pays for it. The payment takes its place.
  /// Power that other members cancel reaches no product, so it stays at the market on both sides.
  cents in_product = 0;
  bool is_metered = false; ///< In some interval.

  /// What the unit is left with, beside this payment.
  cents net(cents payment) const { return payment - (cost - in_product); }
};

/// 0 for an empty schedule.
double energy_cost_eur(const problem_terms& task, std::span<const double> power_kw);

/// One for each stake, or none without a market. Each is within a cent, and without metering they
/// add up to the plan's energy cost. `pays` says of each product whether it pays for its energy.
/// Each number of `metered_kw` that is not NaN takes the place of the planned one. Throws
/// std::range_error.
std::vector<energy_bill> energy_bills(const problem& task, const plan& result,
                                      const std::vector<bool>& pays,
                                      std::span<const schedule> metered_kw = {});

} // namespace cohort::core
