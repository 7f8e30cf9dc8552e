#include "search/local/cells.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("cells hold every unit once, and each its share of each type") {
  auto task = problem_of({block(0, 1, 1)}, std::vector(250, table({{1}})));
  for (std::size_t u = 0; u < 250; u += 5)
    task.units[u].type = "rare";
  std::vector<std::size_t> all;
  for (const auto& cell : deal_cells(task, {0, task.units.size()}, random_stream{1})) {
    CHECK(cell.size() <= 64);
    CHECK(std::ranges::count_if(cell, [](auto u) { return u % 5 == 0; }) ==
          Approx(12.5).margin(0.5));
    all.insert(all.end(), cell.begin(), cell.end());
  }
  std::ranges::sort(all);
  CHECK(all == span_of(0, 250).intervals);
}
