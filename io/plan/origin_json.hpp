#pragma once

// Times are seconds since 1970. Reading throws nlohmann::json::exception or std::invalid_argument.

#include "io/plan/plan_origin.hpp"

#include <nlohmann/json_fwd.hpp>

namespace cohort::core {

inline std::int64_t seconds_of(instant time) {
  return time.time_since_epoch().count();
}

instant instant_in(const nlohmann::json& seconds);

/// The keys `units` and `peaks` of an object.
void add_states(const carried_states& states, nlohmann::json& whole);
carried_states states_in(const nlohmann::json& whole);

/// The keys `moved` and `measured` of plan.json, as far as it has them.
nlohmann::json origin_json(const plan_origin& origin);
plan_origin origin_in(const nlohmann::json& whole);

} // namespace cohort::core
