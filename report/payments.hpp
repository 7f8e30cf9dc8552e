#pragma once

#include "problem/plan.hpp"
#include "settlement/money.hpp"

#include <cohort/csv_style.hpp>

namespace cohort::core {

struct payment_row {
  std::optional<std::size_t> product{};
  double share = 0;
  double standard_error = 0;
  cents paid = 0;
  std::optional<cents> charge{}; ///< In all rows, where those who caused the imbalance bear it.
};

/// One for each unit.
std::vector<payment_row> payment_rows(const plan& result, std::span<const payout> payouts);

/// The text of payments.csv. A unit that has dropped out has no row. The bills, if there are any,
/// have three more columns, and the charges one after those.
std::string payments_csv(const problem& task, const plan& result, std::span<const payout> payouts,
                         std::span<const energy_bill> bills, csv_style style);

/// A line for each product, with its money and how its shares were found. With a market or
/// connections it also says what is shared out and what is not.
std::string settlement_summary(const problem& task, const plan& result,
                               std::span<const payout> payouts, std::span<const energy_bill> bills);

} // namespace cohort::core
