#include "problem/plan.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

#include <cmath>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("a plan's figures follow from its placements") {
  auto task = problem_of({block(1, 3, 4)},
                         {table({{9, 1, 4}}, {2}), table({{9, 1, 0}}, {3}), table({{9, 9, 9}})});
  task.products[0].power_kw = {4, 0};
  const auto result =
      assess(task, {{0, {9, 1, 4}}, {0, {9, 1, 0}}, {std::nullopt, {9, 9, 9}}}, 1e-6);
  CHECK(result.deliveries[0].supplied_kw == schedule{2, 4});
  CHECK(result.value == Approx(std::sqrt(20)));
  CHECK(result.deliveries[0].mape == 50);
  CHECK_FALSE(result.deliveries[0].met);
  CHECK(result.cost_eur == 5);
}

TEST_CASE("a placement is checked for its length, its numbers and its product") {
  auto task = problem_of({block(0, 1, 1), block(1, 2, 1)}, {table({{1, 2}})});
  task.units[0].products = {1};
  task.membership_required = true;
  CHECK_FALSE(check_placement(task, task.units[0], {1, {1, 2}}));
  CHECK(check_placement(task, task.units[0], {1, {1, 2, 0}})->rule == "horizon");
  CHECK(check_placement(task, task.units[0], {1, {1, NAN}})->interval == 1);
  CHECK(check_placement(task, task.units[0], {0, {1, 2}})->rule == "products");
  CHECK(check_placement(task, task.units[0], {std::nullopt, {1, 2}})->rule == "membership");
}
