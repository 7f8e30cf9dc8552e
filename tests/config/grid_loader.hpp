#pragma once

#include "config/scenario.hpp"
#include "tests/io/refusal.hpp"
#include "tests/scratch_folder.hpp"

namespace cohort::core {

struct grid_loader {
  using series_kw = std::vector<double>;

  /// Two hours, with a battery unless the keys have units.
  scenario load(std::string keys, const load_options& asked = {}) const {
    if (keys.find("horizon:") == std::string::npos)
      keys += "\nhorizon: {intervals: 2, step_minutes: 60}";
    if (keys.find("units:") == std::string::npos)
      keys += "\nunits: [{name: b, type: battery}]";
    return load_scenario(folder.write("s.yaml", keys), asked);
  }

  void refuses(const std::string& keys, std::initializer_list<std::string> parts) const {
    check_refusal([&] { load(keys); }, parts);
  }

  scratch_folder folder;
};

} // namespace cohort::core
