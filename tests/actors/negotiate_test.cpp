#include "actors/negotiate.hpp"
#include "tests/actors/negotiations.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("a single agent ends on its best schedule") {
  const auto task = problem_of({block(0, 2, 2)}, {table({{0, 1}, {2, 1}, {5, 5}})});
  const auto result = negotiate(task, each_protocol());
  CHECK(result.placements[0].power_kw == schedule{2, 1});
  CHECK(result.value == 1);
}

TEST_CASE("the scalable protocol finds the optimum of tiny problems, and proves no more") {
  const auto task = tiny_problem(random_stream{static_cast<std::uint64_t>(GENERATE(range(0, 16)))});
  const auto result = negotiate(task, {});
  CHECK(complete_and_feasible(task, result));
  CHECK(result.value == Approx(optimum(task)));
  CHECK(result.lower_bound <= optimum(task));
}

TEST_CASE("the published protocol finds the optimum of most tiny problems") {
  int optimal = 0;
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    const auto task = tiny_problem(random_stream{seed});
    const auto result = negotiate(task, with(protocol_kind::published, seed, 1));
    CHECK(complete_and_feasible(task, result));
    CHECK(result.value >= optimum(task) - 1e-9);
    optimal += result.value <= optimum(task) + 1e-9 ? 1 : 0;
  }
  CHECK(optimal >= 20);
}

TEST_CASE("CHP units meet their blocks by probing") {
  const auto task = chp_blocks(12, 2, 8, random_stream{1}, 1.3);
  const auto result = negotiate(task, each_protocol());
  CHECK(complete_and_feasible(task, result));
  CHECK(result.reason == stop_reason::tolerance);
  CHECK(result.stats.inner_negotiations > 0);
  CHECK(result.stats.inner_actors > result.stats.inner_negotiations);
  CHECK(result.stats.messages > result.stats.inner_actors);
}

TEST_CASE("no unit is a member in name only") {
  const auto task = chp_blocks(150, 3, 2, random_stream{1}, 0.5);
  for (const auto& placed : negotiate(task, {}).placements)
    if (placed.product)
      CHECK(task.products[*placed.product].over.length_after(schedule(2), placed.power_kw) > 0);
}

TEST_CASE("units of a watt are planned like units of a kilowatt") {
  const double size = GENERATE(1e-3, 1.0);
  const auto model =
      make("chp", {{"max_kw", 4.7 * size}, {"store_kwh", 35 * size}, {"demand_scale", size}},
           plain_environment(32));
  const auto result =
      negotiate(problem_of({block(8, 16, 8.3 * size)}, std::vector(4, model)), each_protocol());
  CHECK(result.deliveries[0].mape < 1e-4);
}

TEST_CASE("a unit joins only the products that it may, and stays out only if it may") {
  auto task = problem_of({block(0, 1, 3), block(1, 2, -1)}, {table({{3, 3}}), table({{1, 1}})});
  task.units[0].products = {1};
  const auto how = each_protocol();
  CHECK_FALSE(negotiate(task, how).placements[0].product);
  task.membership_required = true;
  const auto result = negotiate(task, how);
  CHECK(result.placements[0].product == 1);
  CHECK(result.value == 2 + 4);
}

TEST_CASE("the one unit of a large fleet that can fill a product is found") {
  std::vector models(1500, table({{-1}}));
  models[777] = table({{5}});
  const auto result = negotiate(problem_of({block(0, 1, 5)}, models), {});
  CHECK(result.deliveries[0].members == std::vector<std::size_t>{777});
}
