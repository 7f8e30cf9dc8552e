#pragma once

#include "report/plan_page.hpp"

namespace cohort::core {

/// The market and the connections of a plan as its page holds them. It has the tightest
/// connections, as many as fit into a fixed size.
std::string grid_json(const plan_view& view, std::span<const double> fleet_kw);

} // namespace cohort::core
