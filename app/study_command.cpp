#include "commands.hpp"
#include "interrupt_watch.hpp"
#include "progress_line.hpp"

#include <fmt/core.h>

#include <iostream>

namespace cohort::app {
namespace {

std::vector<std::filesystem::path> run_in_view(study& planned, const std::stop_token& stop,
                                               const request& asked) {
  const progress_line line(!asked.quiet, [&](double seconds) {
    const auto done = planned.finished_runs();
    const auto total = planned.total_runs();
    return fmt::format("{} {} of {} runs, {:.0f} s (Ctrl-C keeps them)",
                       progress_bar(static_cast<double>(done) / static_cast<double>(total)), done,
                       total, seconds);
  });
  return planned.run(stop, asked.style);
}

} // namespace

exit_status run_study(const request& asked) {
  interrupt_watch interrupts;
  study planned(asked.scenario_file, asked.folder.value_or("study"), asked.read<study_options>());
  print_notes(planned.notes());
  const auto stop = interrupts.take_token();
  if (planned.finished_runs() > 0 && !asked.quiet)
    std::cerr << fmt::format("{} of {} runs are there already.\n", planned.finished_runs(),
                             planned.total_runs());
  const auto files = run_in_view(planned, stop, asked);

  const bool is_whole = planned.finished_runs() == planned.total_runs();
  if (!asked.quiet)
    std::cout << planned.summary() << '\n' << written(files);
  if (!is_whole)
    std::cerr << fmt::format("{} of {} runs are done. The same command goes on with the others.\n",
                             planned.finished_runs(), planned.total_runs());
  return stop.stop_requested() && !is_whole ? exit_status::interrupted : exit_status::done;
}

} // namespace cohort::app
