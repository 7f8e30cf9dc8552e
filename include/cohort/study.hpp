#pragma once

#include <cohort/csv_style.hpp>
#include <cohort/extend.hpp>

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

namespace cohort {

/// The first three are the flags of `cohort study`.
struct study_options {
  std::optional<std::size_t> runs{};
  std::optional<std::size_t> threads{};
  std::optional<double> time_limit_s{};
  /// What its scenarios and its sweep may name, as after `scenario::add_code`.
  code_by_name code{};
  /// A timed study calls this in place of fork(). It is for code that needs a lock or an
  /// interpreter to be in order in the new process.
  std::function<int()> fork{};

  /// Takes a flag as typed, such as ("--runs", "20"). Throws input_error.
  void set(std::string_view flag, std::string_view text);
};

/// Scenarios that are repeated over seeds and parameter values. A timed study forks a process for
/// each run, so no other thread may use Cohort while it is read or run.
class study {
public:
  /// Reads a study's file, and takes up the runs that the folder holds. Throws input_error.
  study(const std::filesystem::path& file, const std::filesystem::path& folder,
        const study_options& how = {});
  ~study();

  const std::vector<std::string>& notes() const;

  /// These two may be called on any thread.
  std::size_t total_runs() const;
  std::size_t finished_runs() const;

  /// Does the missing runs until its time is up or a stop is requested. Then it writes the tables
  /// and the page, and returns their paths.
  std::vector<std::filesystem::path> run(const std::stop_token& stop = {},
                                         csv_style style = csv_style::plain);

  /// For people: a line for each setting.
  std::string summary() const;

private:
  struct state;
  std::unique_ptr<state> state_;
};

} // namespace cohort
