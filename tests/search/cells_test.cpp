#include "search/relays/cells.hpp"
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

TEST_CASE("a connection is held by the smallest cell that has all of its units") {
  auto task = problem_of({}, std::vector(4, table({{1}})));
  task.connections = {{"substation"}, {"north", 0}, {"south", 0},
                      {"home", 2},    {"lamp", 3},  {"idle"}};
  for (std::size_t u = 0; const std::size_t c : {1, 1, 2, 3})
    task.units[u++].behind = c;
  const std::vector<cell_units> leaves{{0}, {1}, {2}, {3}};
  auto dealt = deal_connections(task, span_of(0, 6).intervals, leaves, 2);

  using list = std::vector<std::size_t>;
  CHECK(dealt.size() == 4);
  CHECK(dealt[{0, 4}].connections == list{0, 5});
  CHECK(dealt[{0, 2}].connections == list{1});
  CHECK(dealt[{2, 4}].connections == list{2});
  CHECK(dealt[{3, 4}].connections == list{3, 4});
  CHECK(dealt[{2, 4}].has_more_below);
  CHECK_FALSE(dealt[{0, 2}].has_more_below);
}
