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
  bool has_moved = false;            ///< Its first intervals have been dropped.

  /// When it begins, if that is known.
  std::optional<instant> start() const;

  /// Makes it a plan that begins so many intervals later. Members of a product that has ended by
  /// then are free, and it has no fingerprints any more.
  void drop_past(std::size_t intervals);
};

/// Throws input_error unless it has the horizon's times, and reaches that interval.
void require_fitting_times(const horizon& over, const earlier_plan& earlier, std::size_t from);

/// The refusal of a `key` that is not the one of the unit's state at `time`.
input_error edited_first_state(const place& at, std::string_view unit, std::string_view key,
                               std::string_view time);

/// By unit, the share of its store that is full after each interval, as in states.csv.
using store_shares = std::unordered_map<std::string, std::vector<double>>;

/// Those of the first intervals. Empty if the folder has no such file, as that of an older plan.
store_shares read_earlier_shares(const std::filesystem::path& folder, std::size_t intervals,
                                 std::size_t threads);

/// Throws input_error unless the folder holds one whole plan.
earlier_plan read_earlier_plan(const std::filesystem::path& folder, std::size_t threads);

earlier_plan as_earlier_plan(const problem& task, const horizon& over, const plan& result);

} // namespace cohort::core
