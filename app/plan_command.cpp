#include "actors/negotiate.hpp"
#include "app/commands.hpp"
#include "app/interrupt_watch.hpp"
#include "app/progress_line.hpp"
#include "report/plan_folder.hpp"
#include "report/plan_json.hpp"
#include "report/summary.hpp"

#include <iostream>
#include <system_error>

namespace cohort {
namespace {

/// Before the negotiation, so that no plan is found only to be lost.
void claim_folder(const std::filesystem::path& folder, const request& asked,
                  const scenario& loaded) {
  auto inputs = loaded.files;
  inputs.insert(asked.scenario_file);
  for (const auto name : {plan_file_name, schedules_file_name})
    for (const auto& input : inputs)
      if (std::error_code absent; equivalent(input, folder / name, absent))
        throw input_error({input}, "the plan would overwrite this input; choose another --out");
  try {
    prepare_plan_folder(folder);
  } catch (const std::system_error& error) {
    throw input_error({"--out"}, error.what());
  }
}

plan negotiate_in_view(const scenario& loaded, std::stop_token stop, bool quiet) {
  progress_line line(loaded.task.units.size(), !quiet);
  return negotiate(loaded.task, loaded.how, std::move(stop), line.listener());
}

} // namespace

exit_status run_plan(const request& asked) {
  interrupt_watch interrupts;
  const auto loaded = load_aloud(asked.scenario_file, asked.loading);
  const auto folder = asked.folder.value_or("plan");
  auto stop = interrupts.take_token();
  claim_folder(folder, asked, loaded);

  const auto result = negotiate_in_view(loaded, std::move(stop), asked.quiet);
  const auto labels = loaded.over.labels();
  write_plan(folder, loaded.task, result, labels, loaded.how.threads);

  const auto unmet = shortfalls(loaded.task, result, loaded.over);
  if (asked.json)
    std::cout << plan_json(loaded.task, result);
  if (asked.json && !asked.quiet)
    std::cerr << unmet;
  else if (!asked.quiet)
    std::cout << product_table(loaded.task, result, loaded.over) << '\n'
              << unmet << outcome(loaded.task, result) << "Wrote "
              << (folder / plan_file_name).string() << " and "
              << (folder / schedules_file_name).string() << ".\n";
  return result.reason == stop_reason::interrupted ? exit_status::interrupted : exit_status::done;
}

} // namespace cohort
