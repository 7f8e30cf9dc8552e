#pragma once

#include "io/series/file_reading.hpp"
#include "io/time/calendar.hpp"
#include "problem/plan.hpp"
#include "report/payments.hpp"

#include <string>

namespace cohort::core {

/// No report is larger.
inline constexpr std::size_t most_report_bytes = 4'900'000;

/// What report.html shows.
struct plan_view {
  const problem& task;
  const plan& result;
  const horizon& over;
  std::string convergence; ///< From convergence_of, or from an earlier page of the same plan.
  std::span<const payment_row> payments{}; ///< Once the plan is settled.
  std::span<const file_reading> readings{};

  /// Whether those who caused the imbalance bear it.
  bool is_charged() const { return !payments.empty() && payments.front().charge; }
};

/// How the value fell, by ticks or else by seconds, as the page holds it.
std::string convergence_of(const plan& result);

/// The convergence curve that a page holds. plan.json has none.
std::string convergence_in(std::string_view page);

/// The text of report.html. What does not fit is left out or aggregated, and the page says so.
std::string plan_page(const plan_view& view, std::size_t threads);

} // namespace cohort::core
