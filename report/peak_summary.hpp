#pragma once

#include "io/time/calendar.hpp"
#include "problem/plan.hpp"

#include <string>

namespace cohort::core {

/// All peak charges of a plan together.
struct peak_totals {
  std::size_t charges = 0; ///< Those that apply in the horizon,
  std::size_t meters = 0;  ///< and the connections that have any.
  std::size_t above_floor = 0;
  double above_floor_kw = 0; ///< Summed.
  double highest_kw = 0;
  double cost_eur = 0;
};

peak_totals total_peaks(const problem& task, const plan& result);

/// The intervals of a charge's periods, ascending.
std::vector<std::size_t> intervals_of(const peak_charge& charge);

/// In intervals. It is 0 for a charge that does not apply in the horizon.
std::size_t longest_period(const peak_charge& charge);

/// For each peak charge, the peak that was chosen, what it costs, and what a kW less would. Of many
/// it gives the sums and the dearest few.
std::string peak_summary(const problem& task, const plan& result, const horizon& over);

} // namespace cohort::core
