#pragma once

#include <cohort/plan.hpp>

namespace cohort {

/// What has happened since a plan was made. These are the flags of `cohort replan`.
struct replan_options {
  std::string from{};                ///< A time as in a scenario. All before it is the past.
  std::vector<std::string> failed{}; ///< Units that are at 0 from then on.
  std::optional<std::filesystem::path> delivered{}; ///< The metered past, in place of the plan's.
  /// Is read in place of the file `delivered`, which then only names it in messages.
  std::optional<data_table> delivered_rows{};
  /// Measured states at `from`: a table with `name`, and `soc` or `drawn_kwh`.
  std::optional<std::filesystem::path> state{};
  std::optional<data_table> state_rows{}; ///< As `delivered_rows`, for `state`.
};

/// Plans the rest of the horizon again, for what has changed. The scenario may have changed since
/// the earlier plan, whose seed holds. With a later start, the new plan begins there. It ends and
/// throws as `plan` does; a node that is lost throws std::runtime_error.
fleet_plan replan(const scenario& what, const fleet_plan& earlier, const replan_options& since,
                  const options& how = {}, const control& watch = {});

/// The same for the plan in a folder, into which the result can then not be written.
fleet_plan replan(const scenario& what, const std::filesystem::path& earlier,
                  const replan_options& since, const options& how = {}, const control& watch = {});

} // namespace cohort
