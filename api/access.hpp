#pragma once

// The implementation of the public classes.

#include "actors/negotiate.hpp"
#include "config/scenario.hpp"
#include "settlement/money.hpp"

#include <cohort/fleet.hpp>
#include <cohort/settle.hpp>

#include <mutex>

namespace cohort {

struct scenario::state {
  /// A key of the top level that is set, or a list that grows.
  struct change {
    std::string key;
    value to;
    bool appends = false;
  };

  std::filesystem::path file{core::no_file};
  std::shared_ptr<const core::yaml_document> document;
  std::vector<change> changes;
  core::load_options additions;

  /// The latest build. A copy starts without.
  struct cache {
    cache() = default;
    cache(const cache& /*other*/) {}
    cache& operator=(const cache&) = delete;

    std::mutex guard;
    std::shared_ptr<const core::scenario> built;
    core::options stated; ///< By the scenario alone.
    core::scenario_role role = core::scenario_role::whole;
    core::kept_past past;
  } latest;
};

struct fleet_plan::state {
  std::shared_ptr<const core::scenario> loaded;
  core::options how;
  core::plan result;
  std::string convergence; ///< As report.html holds it.
  node_access access{};
  bool was_read = false;                    ///< From a folder.
  std::set<std::filesystem::path> inputs{}; ///< All files that it was made from.
  std::exception_ptr trace_fault{};         ///< It counts only for a caller who asks for the trace.
};

struct settlement::state {
  fleet_plan settled;
  std::vector<core::payout> payouts{};
  std::vector<core::energy_bill> bills{};
  std::set<std::filesystem::path> inputs{};
  std::vector<std::string> notes{};
  bool interrupted = false;
};

namespace core {

class living_fleet;

/// A scenario with its units built, and the options that hold for one call.
struct prepared {
  std::shared_ptr<const scenario> loaded;
  options how;
  std::vector<std::string> nodes{};
  node_access access{};
  std::set<std::filesystem::path> inputs{}; ///< Files that the call reads, beside the scenario's.
};

struct access {
  /// Builds the units, unless the last call did for the same seed.
  static prepared prepare(const cohort::scenario& what, const cohort::options& how,
                          bool as_node = false, const kept_past& past = {});
  static scenario build(const cohort::scenario& what, const cohort::options& how,
                        scenario_role role, bool keep_settings, options& stated,
                        const kept_past& past = {});

  /// All of a scenario's keys, with its changes. The scenario and the document must outlive them.
  static field keys_of(const cohort::scenario& what, yaml_document& document);
  static load_options additions_of(const cohort::scenario& what, const cohort::options& how);

  static living_fleet bring_to_life(const cohort::scenario& what, const fleet_options& settings);

  static const std::filesystem::path& file_of(const cohort::scenario& what) {
    return what.state_->file;
  }

  static const yaml_node& add_to(yaml_document& document, const value& given);

  static std::shared_ptr<const held_table> open(const data_table& rows) { return rows.held_; }

  /// The scenario's `metering`, with the rows that stand in for the file.
  static metering_keys metering_of(const scenario& loaded, const std::optional<data_table>& rows) {
    auto keys = loaded.metering;
    keys.series.cells.held = rows ? rows->held_ : nullptr;
    return keys;
  }

  static fleet_plan wrap(prepared made_of, plan result, std::optional<std::string> convergence = {},
                         std::exception_ptr trace_fault = {});
  static const fleet_plan::state& open(const fleet_plan& made) { return *made.state_; }

  template <class Result, class Work>
  static job<Result> start(Work work, control watch) {
    return {std::move(work), std::move(watch)};
  }

  using settlement_state = settlement::state;
  static settlement wrap(settlement_state done);
};

/// Negotiates a living fleet's present scenario, which may have no unit or nothing to plan for.
plan plan_present(const std::shared_ptr<const scenario>& loaded, const control& watch);

inline fleet_plan::time_axis axis_of(const horizon& over) {
  return {over.dated() ? std::optional(over.start(0)) : std::nullopt, over.zone().name(),
          std::chrono::minutes(over.step_minutes()), over.intervals()};
}

inline progress_listener listener_of(const control& watch) {
  if (!watch.on_progress)
    return nullptr;
  return [tell = watch.on_progress](const progress& now) { tell({now.value, now.seconds}); };
}

/// The keys of `negotiation` that are set, as text. Throws input_error for one that is wrong.
std::map<std::string, std::string> flags_of(const cohort::options& how);

} // namespace core
} // namespace cohort
