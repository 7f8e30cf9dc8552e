#pragma once

#include "config/scenario.hpp"

namespace cohort::core {

/// One scenario with one value of each swept key.
struct study_setting {
  std::vector<std::string> labels; ///< One for each of the study's columns.
  std::filesystem::path file;
  /// Keys of `negotiation`, the numbers of `units` and `products`, and paths into the scenario.
  std::map<std::string, field, std::less<>> keys{};
  std::map<std::string, std::string> flags{}; ///< What the study itself sets of `negotiation`.
  /// Of all that its runs follow from besides the seed: its keys, and the contents of its files.
  std::uint64_t fingerprint = 0;

  /// Throws input_error.
  scenario load(std::uint64_t seed) const;

  /// The same, but a fault that one of the keys brings about is reported at that key.
  scenario try_out(std::uint64_t seed) const;
};

/// Whether a path starts with a key of `negotiation`.
bool leads_into_negotiation(std::string_view path);

/// A value on one line, serialised as YAML.
std::string serialised(const yaml_node& node);

} // namespace cohort::core
