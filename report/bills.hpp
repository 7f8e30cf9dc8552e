#pragma once

#include "problem/plan.hpp"

namespace cohort::core {

/// What passes one meter over the whole horizon, and what is paid there.
struct meter_bill {
  std::size_t connection = 0;
  double import_kwh = 0; ///< These three are of its whole flow.
  double export_kwh = 0;
  double peak_kw = 0; ///< The highest import of an interval.
  /// At the market, without what passes a meter behind this one. So no energy is on two bills.
  double energy_eur = 0;
  double fees_eur = 0; ///< Its own, with its peak charges.

  double bill_eur() const { return energy_eur + fees_eur; }
};

/// One for each meter, in the order of the connections. Where every unit and fixed load is behind a
/// meter, they add up to the plan's bill.
std::vector<meter_bill> bills_of(const problem_terms& task, const plan& result);

} // namespace cohort::core
