#pragma once

#include "studies/setting.hpp"

namespace cohort::core {

inline constexpr std::size_t most_runs = 1'000'000; ///< Of all settings together.

/// A study's file, with every setting loaded once to see that it can be.
class study {
  // These come first, as the settings point into them.
  std::filesystem::path file_;
  yaml_document document_;

public:
  /// The flags are `runs`, `threads` and `time_limit` as typed. Throws input_error.
  study(const std::filesystem::path& file, const std::map<std::string, std::string>& flags);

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
  std::set<std::filesystem::path> inputs;
  std::vector<std::string> notes;

private:
  void read_scenarios(const field& given);
  void read_sweep(const field& given);
  void sweep(const std::string& key, const field& values);
  void read_flags(const std::map<std::string, std::string>& flags);
  void give(study_setting& varied, const std::string& key, const field& value) const;
  void set_flags(const std::map<std::string, std::string>& flags);
  void add_note(const std::string& note);
  void try_settings();
};

} // namespace cohort::core
