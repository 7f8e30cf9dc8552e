#include "commands.hpp"
#include "interrupt_watch.hpp"
#include "process.hpp"
#include "progress_line.hpp"

#include <fmt/core.h>

#include <iostream>

namespace cohort::app {
namespace {

settlement settle_in_view(const fleet_plan& made, const settle_options& how, std::stop_token stop,
                          bool quiet) {
  std::atomic<double> summed_error = 0; // Until there are estimates.
  const progress_line line(!quiet, [&](double seconds) {
    auto text = fmt::format("Settling, {:.1f} s", seconds);
    if (const double error = summed_error; error > 0)
      text += fmt::format(", standard errors of {:.2g} % in all (Ctrl-C keeps that)", 100 * error);
    return text;
  });
  return settle(made, how,
                {std::move(stop), [&](const progress& now) { summed_error = now.value; }});
}

} // namespace

exit_status run_settle(const request& asked) {
  interrupt_watch interrupts;
  const auto how = asked.read<settle_options>();
  const auto& folder = asked.folder.value();
  const auto made = fleet_plan::read(scenario::load(asked.scenario_file), folder,
                                     asked.with_nodes({.threads = how.threads}));
  wait_for_folder(folder);
  auto stop = interrupts.take_token();
  prepare_folder(folder, made, how);

  const auto settled = settle_in_view(made, how, std::move(stop), asked.quiet);
  const unwinding_allowed while_writing;
  const auto files = settled.write(folder, asked.style);
  print_notes(settled.notes());
  if (!asked.quiet)
    std::cout << settled.summary() << '\n' << written(files);
  return settled.is_interrupted() ? exit_status::interrupted : exit_status::done;
}

} // namespace cohort::app
