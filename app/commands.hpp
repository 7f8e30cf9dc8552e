#pragma once

#include <cohort/cohort.hpp>

namespace cohort::app {

enum class exit_status {
  done = 0,
  failed = 1, ///< Or `check` found a broken rule.
  bad_input = 2,
  lost_nodes = 3,  ///< A plan was written without some node's units.
  falls_short = 4, ///< A plan was written that overloads a connection or leaves a unit short.
  interrupted = 130,
};

/// What the command line says. Each command looks at its own part.
struct request {
  using flag_list = std::vector<std::pair<std::string, std::string>>;

  std::filesystem::path scenario_file; ///< Or the study's.
  std::optional<std::filesystem::path> folder;
  std::filesystem::path earlier; ///< The plan that a re-plan goes on from.
  replan_options since;
  flag_list flags; ///< Those with a value, as typed.
  flag_list node_flags;
  std::string listen;
  std::string example = "products";
  csv_style style = csv_style::plain;
  bool json = false;
  bool only_prints = false;
  bool quiet = false;
};

/// Each throws input_error for what the user has to put right.
exit_status run_plan(const request& asked);
exit_status run_replan(const request& asked);
exit_status run_settle(const request& asked);
exit_status run_node(const request& asked);
exit_status run_study(const request& asked);
exit_status run_backtest(const request& asked);
exit_status run_check(const request& asked);
exit_status run_expand(const request& asked);
exit_status run_schema(const request& asked);
exit_status run_example(const request& asked);

} // namespace cohort::app
