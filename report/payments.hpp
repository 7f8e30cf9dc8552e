#pragma once

#include "problem/plan.hpp"
#include "settlement/money.hpp"
#include "settlement/stakes.hpp"

#include <cohort/csv_style.hpp>

namespace cohort::core {

/// Stands in place of a unit's name.
inline constexpr std::string_view fixed_loads_name = "(fixed loads)";

struct payment_row : stake {
  double share = 0;
  double standard_error = 0;
  cents paid = 0;
  std::optional<cents> charge{}; ///< In all rows, where those who caused the imbalance bear it.

  std::string_view name_in(const problem& task) const {
    return unit ? std::string_view(task.units[*unit].name) : fixed_loads_name;
  }
};

/// One for each stake.
std::vector<payment_row> payment_rows(const problem& task, const plan& result,
                                      std::span<const payout> payouts);

/// The text of payments.csv. The bills, if there are any, have three more columns, and the charges
/// one after those.
std::string payments_csv(const problem& task, const plan& result, std::span<const payout> payouts,
                         std::span<const energy_bill> bills, csv_style style);

/// A line for each product, with its money and how its shares were found. With a market or
/// connections it also says what is shared out and what is not.
std::string settlement_summary(const problem& task, const plan& result,
                               std::span<const payout> payouts, std::span<const energy_bill> bills);

} // namespace cohort::core
