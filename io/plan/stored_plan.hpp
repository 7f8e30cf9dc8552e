#pragma once

#include "io/input_error.hpp"
#include "io/plan/plan_json.hpp"
#include "io/table/table_pieces.hpp"
#include "io/time/calendar.hpp"
#include "system/folder_lock.hpp"

namespace cohort::core {

/// The rules that a plan breaks. The first ones are kept, and all are counted.
struct findings {
  std::vector<std::string> first{};
  std::size_t count = 0;
  std::string hint{}; ///< A last line, on what may be the cause of all.

  void add(const place& at, const std::string& cause);
  void append(const findings& later);
  bool any() const { return count > 0; }

  /// A line for each that is kept, and their number.
  std::string text() const;
};

struct stored_plan {
  findings broken{};
  /// Whole only if nothing is broken. It has its flows if the schedules keep their units' rules. An
  /// overload or a stated lack is not among the findings, since such a plan is written too.
  plan result{};
};

/// What a scenario says of a plan.
struct plan_rules {
  const problem& task;
  const horizon& over;
  double tolerance = 0;
  std::vector<std::size_t> may_drop_out{}; ///< Units.
  bool has_remote_units = false;
  std::size_t threads = 0; ///< That read the files.
};

/// No other plan is written into its folder while it lives.
struct locked_record : plan_record {
  folder_lock lock;
};

/// These throw input_error for a file that cannot be read as a plan.
locked_record read_plan_record(const std::filesystem::path& folder);

table_pieces open_schedules(const std::filesystem::path& folder);
void require_name_columns(const table& schedules);
inline constexpr std::size_t leading_schedule_columns = 2;

/// Reads the schedules, and checks them and the record against a scenario. Ranges and simulated
/// houses follow from the seed, so that must have been built with the record's.
stored_plan read_stored_plan(const std::filesystem::path& folder, const plan_record& record,
                             const plan_rules& rules);

/// Whether the folder, whose lock the caller holds, has a plan that is not this one. With
/// `same_run`, equal schedules from another run are another plan too, as its prices may differ.
bool holds_another_plan(const std::filesystem::path& folder, const problem& task,
                        const plan& result, bool same_run, std::size_t threads);

} // namespace cohort::core
