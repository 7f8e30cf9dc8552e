#pragma once

#include "io/plan/plan_json.hpp"
#include "io/time/calendar.hpp"

#include <filesystem>

namespace cohort::core {

/// A plan to go on from. It goes by names, as the scenario may have changed since.
struct earlier_plan {
  struct row {
    std::string unit;
    std::string product; ///< Empty if it stays out.
    schedule power_kw;
  };

  place at{};
  plan_record record{};
  std::vector<row> rows{};
  std::vector<std::string> labels{}; ///< Of its intervals.

  /// When it begins, if that is known.
  std::optional<instant> start() const;
};

/// Throws input_error unless the folder holds one whole plan.
earlier_plan read_earlier_plan(const std::filesystem::path& folder, std::size_t threads);

earlier_plan as_earlier_plan(const problem& task, const horizon& over, const plan& result);

} // namespace cohort::core
