#pragma once

#include "config/field.hpp"
#include "config/rolling.hpp"
#include "io/plan/violation_text.hpp"
#include "io/series/file_reading.hpp"
#include "io/series/parsed_files.hpp"
#include "io/series/series_keys.hpp"
#include "io/time/calendar.hpp"
#include "models/unit_type.hpp"
#include "problem/problem.hpp"
#include "search/options.hpp"

#include <map>
#include <set>
#include <stop_token>

namespace cohort::core {

/// Units that another process hosts. The problem has placeholders for them.
struct remote_part {
  std::string address;
  unit_range units;
};

/// How a scenario is read for a plan that has a past.
struct kept_past {
  /// These two are for stored re-plans of version 0.2, which may begin before their scenario.
  std::optional<instant> start{};
  std::vector<double> market_eur_mwh{}; ///< From then on.
  bool is_replan = false;               ///< `unreachable` is then `closest` by default.
  bool is_planned_now = false;          ///< Else a stored re-plan is only opened.
  std::shared_ptr<const rolling> rolled{};

  bool operator==(const kept_past&) const = default;
};

/// A scenario file with every default, range and file resolved.
struct scenario {
  horizon over;
  options how;
  environment weather{};
  problem task{};
  std::set<std::filesystem::path> files{}; ///< Its own, and those that it names.
  std::vector<std::string> notes{};        ///< What the user should know, though it is no error.
  std::vector<settings> unit_settings{};   ///< For each unit, if they were asked for.
  std::vector<remote_part> remote{};       ///< After its own units.
  place grid_place{};                      ///< Of its market, or else of its connections.
  /// Of a node: whether a `behind` is more than a list's column, which counts only in a plan that
  /// has connections.
  bool needs_connections = false;
  std::vector<file_reading> readings{};    ///< How its files were read.
  bool has_index_times = false;            ///< It says that whole numbers as times are no hours.
  metering_keys metering{};                ///< How to read what was delivered.
  std::shared_ptr<const rolling> rolled{}; ///< As it was asked for.
  /// With a moved horizon: why it cannot be planned, as a series ends too early. Its last day
  /// stands in for the rest, so that the units can still be built.
  std::optional<input_error> lack{};
  /// Also with a moved horizon: the units that are planned at 0, with the models that they would
  /// have. One that could not be built has none, but its cause among the faults.
  std::map<std::size_t, std::shared_ptr<const unit_model>> idle_units{};
  std::map<std::string, input_error> faults{};
  std::set<std::size_t> staying_cars{}; ///< The units whose last stay that horizon cuts.
  plan_origin origin{};                 ///< What its plans have to store, to be opened again.

  /// Null for a unit that could not be built.
  const unit_model* own_model_of(std::size_t u) const {
    const auto idle = idle_units.find(u);
    return (idle != idle_units.end() ? idle->second : task.units[u].model).get();
  }
};

/// The type of every unit whose rules are a user's code.
inline constexpr std::string_view own_type_name = "custom";

/// One such unit, which is given beside the scenario's keys.
struct own_unit {
  std::string name;
  std::shared_ptr<const step_model> steps;
  std::vector<std::string> products; ///< That it may join; with none, any.
  std::string behind{};              ///< Its connection, if it has one.
};

enum class scenario_role {
  whole,
  planner, ///< Nodes bring units, so it needs none.
  node,    ///< It has only units. Its products and connections are the names that they mention,
           ///< and one more product stands for all others.
};

/// What stands in for files, by the names that a scenario gives in their place.
using held_tables = std::map<std::string, std::shared_ptr<const held_table>, std::less<>>;

struct load_options {
  /// Keys of `negotiation` and their values as typed, which win over the file's.
  std::map<std::string, std::string> flags{};
  bool keep_settings = false;
  /// From a study: keys of `negotiation`, which win over the file's but not over flags, and the
  /// numbers of `units` and `products`.
  std::map<std::string, field, std::less<>> varied{};
  std::vector<own_unit> own_units{};
  std::map<std::string, std::shared_ptr<const cohort::decoder>> own_decoders{}; ///< By unit.
  code_by_name code{};
  held_tables tables{};
  bool allows_files = true; ///< Otherwise the scenario may name only those tables.
  scenario_role role = scenario_role::whole;
  kept_past past{};
  std::shared_ptr<const rolling> rolled{};
  std::shared_ptr<parsed_files> parsed{}; ///< What the last loading has parsed, and this one will.
  std::stop_token give_up{};              ///< Makes the loading throw `cancelled`.
};

/// The file name in messages about a scenario that is built in code.
inline constexpr std::string_view no_file = "(scenario)";

/// Those of the top level.
words scenario_keys();

/// The same file and seed give the same scenario on any number of threads. Throws input_error.
scenario load_scenario(const std::filesystem::path& file, const load_options& asked = {});
scenario load_scenario(const field& root, const load_options& asked);

/// Throws input_error if the options' protocol cannot plan the scenario.
void require_fitting_protocol(const scenario& loaded, const options& how);

} // namespace cohort::core
