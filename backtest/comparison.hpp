#pragma once

#include "backtest/baseline.hpp"
#include "backtest/ledger.hpp"
#include "backtest/results.hpp"
#include "living/living_fleet.hpp"

namespace cohort::core {

/// Plans a fleet's present scenario. It gives nothing if it is asked to stop.
using plan_maker =
    std::function<std::optional<std::vector<placement>>(const std::shared_ptr<const scenario>&)>;

/// Runs two copies of a fleet through the same days: one by plans, and one as the baseline.
class comparison {
public:
  /// `every_minutes` is a multiple of the horizon's step.
  comparison(const living_fleet& fleet, std::int64_t every_minutes);

  /// Adds a day to the results, unless a plan is stopped. It can go on from there.
  bool run_day(const plan_maker& make_plan);

  const backtest_results& results() const { return results_; }

private:
  struct side {
    living_fleet fleet;
    std::optional<ledger> accounts{}; ///< Of the schedules that it has kept.

    void keep(std::span<const placement> placed);
  };

  /// The start of the interval that is nearest to a local time.
  instant at(cctz::civil_second local) const;
  instant next_plan_after(instant time) const;
  bool plan_again(const plan_maker& make_plan);

  side planned_;
  side unplanned_;
  baseline rules_;
  horizon first_;
  std::int64_t every_seconds_;
  instant counted_until_;
  instant next_plan_;
  std::vector<backtest_period> parts_of_day_;
  backtest_results results_;
};

} // namespace cohort::core
