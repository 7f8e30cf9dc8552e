#pragma once

#include "cohda/plan.hpp"

#include <string>

namespace cohort {

/// The text of plan.json.
std::string plan_json(const problem& task, const plan& result);

/// What it takes to check a plan's schedules against its plan.json.
struct plan_record {
  std::uint64_t seed = 0;
  double value = 0;
};

/// Throws std::invalid_argument, with the cause, for a text that is not a plan.json.
plan_record parse_plan_json(std::string_view text);

} // namespace cohort
