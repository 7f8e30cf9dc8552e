#pragma once

#include "report/plan_page.hpp"

namespace cohort::core {

/// The cars' stays as a plan's page holds them, as many as fit into a fixed size. The cars that are
/// short of a target come first.
std::string stays_json(const plan_view& view);

} // namespace cohort::core
