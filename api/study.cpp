#include "api/access.hpp"
#include "io/files/folder_update.hpp"
#include "studies/runner.hpp"
#include "studies/study_files.hpp"

#include <cohort/study.hpp>

namespace cohort {
void study_options::set(std::string_view flag, std::string_view text) {
  const core::given_text given(core::command_line, flag, text);
  if (flag == "--runs") {
    runs = given->whole_number(1, core::most_runs);
    return;
  }
  if (flag != "--threads" && flag != "--time-limit")
    given->complain("is no flag of a study");
  options limits{.threads = threads, .time_limit_s = time_limit_s};
  limits.set(flag, text);
  threads = limits.threads;
  time_limit_s = limits.time_limit_s;
}

struct study::state {
  state(const std::filesystem::path& file, std::filesystem::path into, const study_options& how)
      : folder(std::move(into)), planned(file, how) {
    core::claim_folder(folder, core::study_file_names, planned.inputs);
    runner.emplace(planned, folder);
  }

  std::filesystem::path folder;
  core::study planned;
  std::optional<core::study_runner> runner;
};

study::study(const std::filesystem::path& file, const std::filesystem::path& folder,
             const study_options& how) {
  core::flags_of({.threads = how.threads, .time_limit_s = how.time_limit_s}); // It checks them.
  state_ = std::make_unique<state>(file, folder, how);
}

study::~study() = default;

const std::vector<std::string>& study::notes() const {
  return state_->planned.notes;
}

std::size_t study::total_runs() const {
  return state_->runner->total();
}

std::size_t study::finished_runs() const {
  return state_->runner->finished();
}

std::vector<std::filesystem::path> study::run(const std::stop_token& stop, csv_style style) {
  state_->runner->run(stop);
  write_study(state_->folder, state_->planned, state_->runner->results(), style);
  return core::paths_in(state_->folder, core::study_file_names);
}

std::string study::summary() const {
  return study_summary(state_->planned, state_->runner->results());
}

} // namespace cohort
