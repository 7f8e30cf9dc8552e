#include "actors/negotiate.hpp"
#include "tests/actors/negotiations.hpp"
#include "tests/fleets.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

TEST_CASE("the distance and the weights decide which schedule is best") {
  auto task = problem_of({block(0, 2, 10)}, {table({{10, 7}, {8, 8}})});
  const auto how = each_protocol();
  CHECK(negotiate(task, how).placements[0].power_kw == schedule{8, 8});
  task.products[0].over.distance = metric::manhattan;
  CHECK(negotiate(task, how).placements[0].power_kw == schedule{10, 7});
  task.products[0].over.weights = {1, 3};
  CHECK(negotiate(task, how).placements[0].power_kw == schedule{8, 8});
}

TEST_CASE("with a cost weight the cheap units deliver") {
  std::vector<shared_model> models;
  for (const double cost_eur : {9, 1, 8, 2, 7, 3})
    models.push_back(table({{0}, {1}}, {0, cost_eur}));
  auto task = problem_of({block(0, 1, 3)}, models);
  task.objective.cost_weight = 0.4; // a kW is worth 2.50 euros
  const auto result = negotiate(task, each_protocol());
  CHECK(result.cost_eur == 1 + 2);
  CHECK(result.value == 1);
}

TEST_CASE("a unit with rules delivers in full while its cost is worth it, and nothing beyond") {
  // A kW in each of four quarter hours takes 2 off the deviation, and costs the price of a kWh.
  const double price = GENERATE(0.5, 1.8, 2.2);
  auto task = problem_of({block(0, 4, 3)},
                         {make("battery", {{"cost_eur_per_kwh", price}}, plain_environment(4))});
  task.objective.cost_weight = 1;
  CHECK(negotiate(task, each_protocol()).value == Approx(price < 2 ? 0 : 6).margin(6e-6));
}

TEST_CASE("a cheap unit takes the place of a dear one in a product that is met") {
  std::vector<shared_model> models;
  for (const double cost_eur : {9, 1, 8, 2, 7, 3, 6, 5})
    models.push_back(table({{0}, {1}}, {0, cost_eur}));
  auto task = problem_of({block(0, 1, 3)}, models);
  task.objective.cost_weight = 0.01;
  const auto result = negotiate(task, {});
  CHECK(result.cost_eur == 1 + 2 + 3);
  CHECK(result.value == 0);
}
