#pragma once

#include "io/plan/connection_record.hpp"
#include "io/plan/plan_origin.hpp"
#include "io/time/calendar.hpp"
#include "problem/plan.hpp"
#include "problem/problem.hpp"
#include "problem/revision.hpp"

#include <map>
#include <string>

namespace cohort::core {

/// The text of plan.json.
std::string plan_json(const problem& task, const plan& result, const plan_origin& origin = {});

/// The same with the keys `times` and `schedules`, which hold what schedules.csv does.
std::string plan_json_with_schedules(const problem& task, const plan& result, const horizon& over,
                                     const plan_origin& origin = {});

/// A product's `at` where its members' own power supplies it.
inline constexpr std::string_view own_power = "units";

/// That, or the name of the product's connection.
std::string_view place_of_delivery(const product& wanted, const problem_terms& task);

/// What plan.json says of one product.
struct product_record {
  std::string name;
  std::vector<std::string> members;
  std::vector<double> supplied_kw;
  double deviation = 0;
  double mape = 0;
  double out_of_reach = 0;
  std::vector<shortage> shortages{};
  std::optional<std::size_t> end{}; ///< The interval after its last.
  std::string at{own_power};
  std::vector<double> price_eur_per_kw{};

  /// Whether a scenario has a product of this name and `at`.
  bool is_among(const problem_terms& task) const;
};

/// A revision that has its units' histories by name.
struct revision_record : revision {
  std::map<std::string, unit_history, std::less<>> named{};

  unit_history history_of(std::string_view unit) const;
  revision of(const problem& task) const;
};

/// What plan.json adds to a plan's schedules, and what can be checked against them.
struct plan_record {
  std::uint64_t seed = 0;
  double value = 0;
  std::optional<double> cost_eur{};
  std::vector<product_record> products{};
  std::vector<std::string> dropped_units{};
  std::vector<std::string> nodes{};
  std::vector<std::string> lost_nodes{};
  double lower_bound = 0;
  stop_reason reason = stop_reason::converged;
  double seconds = 0;
  // Older plans may lack any of the following.
  std::optional<double> energy_cost_eur{};
  std::optional<double> fees_eur{};
  std::optional<double> turnover_eur{};
  std::optional<double> cost_bound_eur{};
  std::optional<double> natural_cost_eur{};
  std::optional<double> bill_eur{};
  std::optional<double> saving_eur{};
  std::optional<std::vector<connection_record>> connections{};
  std::optional<double> schedules_checksum{};
  std::vector<double> market_eur_mwh{};
  std::optional<revision_record> revised{};
  std::string fingerprints{};
  std::map<std::string, double, std::less<>> lacking_kwh{};
  std::string rated_by{}; ///< Names a user's own objective and distances.
  plan_origin origin{};

  double lack_of(std::string_view unit) const;

  /// The interval from which its value and its overloads count.
  std::size_t counted_from() const { return revised ? revised->from : 0; }
};

/// Throws std::invalid_argument, with the cause, for a text that is not a plan.json.
plan_record parse_plan_json(std::string_view text);

} // namespace cohort::core
