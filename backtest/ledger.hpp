#pragma once

#include "config/scenario.hpp"
#include "problem/plan.hpp"

#include <cohort/backtest.hpp>

namespace cohort::core {

/// What a fleet's schedules come to in any part of their horizon.
class ledger {
public:
  ledger(std::shared_ptr<const scenario> present, std::span<const placement> placed);

  /// The parts of a horizon add up to the whole.
  backtest_figures between(std::size_t from, std::size_t to) const;

private:
  void add_lack(std::size_t u, std::span<const double> power_kw);
  double peak_charges_eur(std::size_t until) const;

  std::shared_ptr<const scenario> present_;
  schedule net_kw_;
  std::vector<schedule> flow_kw_;   ///< For each connection.
  std::vector<double> lacking_kwh_; ///< Of the cars that leave at each interval's end.
};

} // namespace cohort::core
