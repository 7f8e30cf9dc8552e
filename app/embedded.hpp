#pragma once

#include <string_view>

namespace cohort {

/// The build fills these in, from the project's version and from examples/scenario.yaml.
extern const std::string_view version;
extern const std::string_view example_scenario;

} // namespace cohort
