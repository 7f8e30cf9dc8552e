#pragma once

// What the tests of the search share.

#include "models/random.hpp"
#include "search/flexibility.hpp"

#include <catch2/catch.hpp>

#include <deque>

namespace cohort::core::fleets {

inline random_stream each_seed(int seeds) {
  return random_stream{static_cast<std::uint64_t>(GENERATE_COPY(range(0, seeds)))};
}

inline std::deque<flexibility> flexibilities(const problem& task) {
  std::deque<flexibility> units;
  for (std::size_t u = 0; u < task.units.size(); ++u)
    units.emplace_back(task, task.units[u], options{});
  return units;
}

} // namespace cohort::core::fleets
