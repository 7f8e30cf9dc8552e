#include "search/prices/lagrangian_bound.hpp"
#include "tests/fleets.hpp"
#include "tests/search/fixtures.hpp"
#include "tests/search/plain_search.hpp"

#include <catch2/catch.hpp>

#include <algorithm>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

proven_bounds bounds_from(const problem& task, const residuals& plan) {
  plain_search loop(task);
  proven_bounds proven;
  loop.drive(raise_bound(loop.search.port(), task, plan, false, {}, proven));
  return proven;
}

routine attempt(round_exchange& port, routine steps, bool& is_complete) {
  is_complete = co_await port.until_stopped(steps);
}

} // namespace

TEST_CASE("no round of the Lagrangian bound proves more than enumeration allows") {
  auto random = each_seed(100);
  const auto task = tiny_problem(random);
  const auto proven = bounds_from(task, residuals::after(task, zeros(task), {0, 0}));
  CHECK(proven.lower_bound <= optimum(task));
  for (std::size_t j = 0; j < 2; ++j) {
    auto alone = task;
    std::ranges::fill(alone.products[1 - j].over.weights, 0);
    CHECK(proven.out_of_reach[j] <= optimum(alone));
  }
}

TEST_CASE("the bound counts a unit for only one of the products that it could serve") {
  // Ten units of 4 kW leave 30 + 30 - 40 kW, although each product alone could be met.
  const auto task =
      problem_of({block(0, 1, 30), block(1, 2, 30)}, std::vector(10, table({{4, 4}})));
  const auto proven = bounds_from(task, {{{2}, {18}}, {0, 0}});
  CHECK(proven.lower_bound == Approx(20));
  CHECK(proven.out_of_reach == std::vector<double>{0, 0});
}

TEST_CASE("steps raise the bound from the direction of a poor plan's gap to the distance") {
  // Blends of the rows lie on x + y = 4, from which (5, 5) is 3 times the root of 2 away.
  const auto task = problem_of({block(0, 2, 5)}, {table({{4, 0}, {0, 4}})});
  const auto proven = bounds_from(task, {{{1, 5}}, {0}}); // Its own direction proves only 1.96.
  CHECK(proven.lower_bound <= 3 * std::sqrt(2));
  CHECK(proven.lower_bound > 0.98 * 3 * std::sqrt(2));
}

TEST_CASE("a round of the bound that was cut short proves nothing") {
  const auto task = problem_of({block(0, 1, 4)}, {table({{4}})});
  plain_search loop(task);
  auto& port = loop.search.port();
  const residuals untouched{{{4}}, {0}};
  proven_bounds proven;
  bool is_complete = true;
  loop.drive(attempt(port, raise_bound(port, task, untouched, false, {}, proven), is_complete), 0);
  CHECK_FALSE(is_complete);
  CHECK(proven.lower_bound == 0);
}
