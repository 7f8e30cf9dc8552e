#pragma once

#include "io/lists.hpp"
#include "problem/problem.hpp"

namespace cohort::core {

/// The products that units can join, ascending: all but those that a connection's flow supplies.
inline std::vector<std::size_t> joinable_products(const problem_terms& task) {
  return indices_where(task.products.size(), [&](std::size_t j) { return !task.products[j].at; });
}

/// Follows "is 'evening', which".
inline constexpr std::string_view cannot_be_joined =
    "a connection's flow supplies, so that no unit joins it; leave it out, as all units behind "
    "that connection count for it anyway";

} // namespace cohort::core
