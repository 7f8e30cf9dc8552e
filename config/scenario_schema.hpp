#pragma once

#include <string>

namespace cohort::core {

/// A JSON Schema of draft 2020-12, with the keys that the readers allow and the forms of their
/// values. It leaves to the readers what depends on other keys, the horizon or a file.
std::string schema_of_scenarios();

} // namespace cohort::core
