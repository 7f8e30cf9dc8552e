#pragma once

#include "io/time/calendar.hpp"
#include "problem/plan.hpp"

#include <unordered_map>

namespace cohort::core {

/// Runs a fleet without a plan. Cars are served in the order in which they have come, as far as the
/// limits allow. A battery behind a meter stores its surplus and covers its load. PV and wind give
/// what the limits take, and every other unit runs its natural schedule.
class baseline {
public:
  /// The horizon of each call begins within that of the last, or at its end.
  std::vector<placement> schedules_for(const problem& task, const horizon& over);

private:
  struct visit {
    instant arrive;
    instant depart;
  };

  /// When a car that is there at the horizon's start has come.
  instant arrival_of(const std::string& car, instant now) const;

  std::unordered_map<std::string, std::vector<visit>> visits_; ///< In the last horizon, by car.
};

} // namespace cohort::core
