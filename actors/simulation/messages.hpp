#pragma once

#include "actors/runtime/messaging.hpp"
#include "search/options.hpp"

namespace cohort::core {

/// The agent's unit drops out. The simulated network holds this back until its tick.
struct departure {
  std::size_t tick = 0;
};

struct departed {
  bool has_left = true; ///< It stays if the run has been cut short.
};

/// What an agent of either protocol adds to its interface, to take part in a simulation.
using simulated_unit = caf::typed_actor<answers<departure, departed>>;

/// Those that happen before the last tick. There are none outside a simulation.
inline std::vector<drop_out> due_drop_outs(const options& how) {
  auto due = how.simulation.drop_outs;
  std::erase_if(due, [&](const drop_out& planned) {
    return !how.simulate || planned.tick > how.simulation.max_ticks;
  });
  return due;
}

} // namespace cohort::core

CAF_BEGIN_TYPE_ID_BLOCK(cohort_simulation, 47'175)
COHORT_LOCAL_MESSAGE(cohort_simulation, cohort::core, departure)
COHORT_LOCAL_MESSAGE(cohort_simulation, cohort::core, departed)
COHORT_END_MESSAGES(cohort_simulation)
