#pragma once

#include "problem/problem.hpp"

namespace cohort::core {

/// Holds the place of a unit that lives in another process. It has no name yet, may join every
/// product, keeps every rule and costs nothing. Only its own process has its model.
unit placeholder(std::size_t products, bool is_list);

} // namespace cohort::core
