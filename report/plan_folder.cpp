#include "report/plan_folder.hpp"

#include "report/plan_json.hpp"
#include "report/schedules_csv.hpp"
#include "report/staged_file.hpp"

#include <system_error>

namespace cohort {

void prepare_plan_folder(const std::filesystem::path& folder) {
  std::error_code error;
  create_directories(folder, error);
  if (error)
    throw std::system_error(error, "cannot create the folder " + folder.string());
  for (const auto name : {plan_file_name, schedules_file_name})
    staged_file(folder / name).write("\n"); // A full disk still creates empty files.
}

void write_plan(const std::filesystem::path& folder, const problem& task, const plan& result,
                std::span<const std::string> labels, std::size_t threads) {
  staged_file schedules(folder / schedules_file_name);
  write_schedules_csv(schedules, task, result, labels, threads);
  schedules.finish();

  staged_file figures(folder / plan_file_name);
  figures.write(plan_json(task, result));
  figures.finish();

  // plan.json goes last, so whoever waits for it finds the schedules that belong to it.
  schedules.publish();
  figures.publish();
}

} // namespace cohort
