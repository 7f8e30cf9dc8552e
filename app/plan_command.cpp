#include "commands.hpp"
#include "interrupt_watch.hpp"
#include "process.hpp"
#include "progress_line.hpp"

#include <fmt/core.h>

#include <iostream>

namespace cohort::app {
namespace {

fleet_plan plan_in_view(const scenario& what, const options& how, std::stop_token stop,
                        bool quiet) {
  std::atomic<double> best_value = -1; // Negative until there is a plan.
  const progress_line line(!quiet, [&, valid = what.validate(how)](double seconds) {
    auto text = how.nodes.empty() ? fmt::format("{} units, {:.1f} s", valid.units, seconds)
                                  : fmt::format("With nodes, {:.1f} s", seconds);
    if (const double value = best_value; value >= 0 && valid.products > 0)
      text += fmt::format(", best value {:.6g} kW (Ctrl-C keeps it)", value);
    return text;
  });
  return plan(what, how, {std::move(stop), [&](const progress& now) { best_value = now.value; }});
}

exit_status hand_over(const fleet_plan& made, const std::filesystem::path& folder,
                      const request& asked) {
  const unwinding_allowed while_writing;
  const auto files = made.write(folder, asked.style);
  if (asked.json)
    std::cout << made.json();
  if (asked.json && !asked.quiet)
    std::cerr << made.shortfalls();
  else if (!asked.quiet)
    std::cout << made.summary() << written(files);
  for (const auto& [address, cause] : made.lost_nodes())
    std::cerr << fmt::format("cohort: node {} is lost: {}\n", address, cause);
  if (made.is_overloaded()) { // This comes first, as such a plan must not be run unseen.
    std::cerr << "cohort: the plan overloads a connection\n";
    return exit_status::overloaded;
  }
  if (made.stop_reason() == "interrupted")
    return exit_status::interrupted;
  return made.lost_nodes().empty() ? exit_status::done : exit_status::lost_nodes;
}

} // namespace

exit_status run_plan(const request& asked) {
  interrupt_watch interrupts;
  const auto how = asked.with_nodes(asked.read<options>());
  const auto what = scenario::load(asked.scenario_file);
  print_notes(what.validate(how).notes);
  const auto folder = asked.folder.value_or("plan");
  wait_for_folder(folder);
  auto stop = interrupts.take_token();
  prepare_folder(folder, what, how);

  return hand_over(plan_in_view(what, how, std::move(stop), asked.quiet), folder, asked);
}

exit_status run_replan(const request& asked) {
  interrupt_watch interrupts;
  const auto how = asked.with_nodes(asked.read<options>());
  const auto what = scenario::load(asked.scenario_file);
  const auto folder = asked.folder.value_or("replan");
  if (std::error_code absent; equivalent(folder, asked.earlier, absent))
    throw input_error("--out is the earlier plan's folder, which a re-plan leaves as it is");
  wait_for_folder(folder);
  const auto made = [&] {
    const progress_line line(
        !asked.quiet, [](double seconds) { return fmt::format("Re-planning, {:.1f} s", seconds); });
    return replan(what, asked.earlier, asked.since, how, {interrupts.take_token()});
  }();
  print_notes(made.notes());
  return hand_over(made, folder, asked);
}

} // namespace cohort::app
