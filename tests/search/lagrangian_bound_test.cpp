#include "search/dual/lagrangian_bound.hpp"
#include "tests/fleets.hpp"
#include "tests/search/fixtures.hpp"
#include "tests/search/plain_search.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("no round of the Lagrangian bound proves more than enumeration allows") {
  auto random = each_seed(100);
  const auto task = tiny_problem(random);
  plain_search loop(task);
  const auto untouched = residuals::after(task, zeros(task), {0, 0});
  proven_bounds proven;
  loop.drive(raise_bound(loop.search.port(), task, untouched, false, proven));
  CHECK(proven.lower_bound <= optimum(task));
  for (std::size_t j = 0; j < 2; ++j) {
    auto alone = task;
    std::ranges::fill(alone.products[1 - j].over.weights, 0);
    CHECK(proven.out_of_reach[j] <= optimum(alone));
  }
}
