#pragma once

#include "config/scenario.hpp"

#include <cohort/study.hpp>

namespace cohort::core {

/// One scenario with one value of each swept key.
struct study_setting {
  std::vector<std::string> labels; ///< One for each of the study's columns.
  std::filesystem::path file;
  /// Keys of `negotiation`, the numbers of `units` and `products`, and paths into the scenario.
  std::map<std::string, field, std::less<>> keys{};
  std::map<std::string, std::string> flags{}; ///< What the study itself sets of `negotiation`.
  std::shared_ptr<const code_by_name> code{};
  /// Of all that its runs follow from besides the seed: its keys, the contents of its files, and
  /// the version of a user's code.
  std::uint64_t fingerprint = 0;
  bool is_resumable = true; ///< Not with a user's code of no stated version.
  std::string protocol{};

  /// Throws input_error.
  scenario load(std::uint64_t seed) const;

  /// The same, but a fault that one of the keys brings about is reported at that key.
  scenario try_out(std::uint64_t seed) const;
};

inline constexpr std::size_t most_runs = 1'000'000; ///< Of all settings together.

/// A study's file, with every setting loaded once to see that it can be.
class study {
  // These come first, as the settings point into them.
  std::filesystem::path file_;
  yaml_document document_;

public:
  /// Throws input_error.
  study(const std::filesystem::path& file, const study_options& how);

  const std::filesystem::path& file() const { return file_; }

  /// "a.yaml, units 50, protocol published"
  std::string name_of(const study_setting& varied) const;

  std::vector<std::string> columns{"scenario"}; ///< And then the swept keys.
  std::vector<study_setting> settings;
  std::size_t runs = 10; ///< Of each setting, with the seeds from `first_seed` on.
  std::uint64_t first_seed = 1;
  /// Its runs go one at a time, each in a process of its own, and are measured.
  bool is_timed = false;
  std::size_t runs_at_a_time = 1; ///< Or 0, for one on each core.
  std::optional<double> time_limit_s;
  std::function<int()> fork;   ///< If set, it starts those processes.
  bool has_own_values = false; ///< Some value is by a user's distance or objective, and not in kW.
  std::set<std::filesystem::path> inputs;
  std::vector<std::string> notes;

private:
  void sweep(const std::string& key, const field& values);
  void give(study_setting& varied, const std::string& key, const field& value) const;
  void set_flags(std::optional<std::size_t> threads);
  void add_note(const std::string& note);
  void try_settings(const std::optional<field>& code_version);
};

} // namespace cohort::core
