#include "actors/negotiate.hpp"
#include "tests/actors/negotiations.hpp"
#include "tests/car_parks.hpp"

#include <catch2/catch.hpp>

#include <cmath>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

plan dispatched(const problem& task) {
  auto result = negotiate(task, with(protocol_kind::scalable, 1, 1));
  CHECK(complete_and_feasible(task, result));
  return result;
}

/// Within the default gap of 0.01 % of the turnover, and not proven to be more.
void check_optimal(const plan& result, double least_eur) {
  CHECK(result.total_cost_eur() == Approx(least_eur).margin(1e-4 * result.turnover_eur + 1e-7));
  CHECK(result.cost_bound_eur.value() <= least_eur + 1e-7);
  CHECK(result.cost_bound_eur.value() >= least_eur - 1e-4 * result.turnover_eur - 1e-7);
}

shared_model hourly_battery(std::size_t hours, double kw, double kwh, double soc,
                            double efficiency = 1, double eur_per_kwh = 0) {
  return make("battery",
              {{"charge_kw", kw},
               {"discharge_kw", kw},
               {"capacity_kwh", kwh},
               {"soc", soc},
               {"efficiency", efficiency},
               {"cost_eur_per_kwh", eur_per_kwh}},
              plain_environment(hours, 3, 1));
}

} // namespace

TEST_CASE("cars behind nested connections cost what a network flow finds, however few they are") {
  const auto cars = GENERATE(as<std::size_t>{}, 1, 4, 25, 150);
  const auto connections = GENERATE(as<std::size_t>{}, 1, 5);
  const auto seed = GENERATE(as<std::uint64_t>{}, 1, 2, 3);
  CAPTURE(cars, connections, seed);
  double room = 1;
  while (car_park(cars, connections, 24, room, random_stream{seed}).unserved_kwh > 0)
    room *= 1.1;
  const car_park tightest(cars, connections, 24, room, random_stream{seed});
  const auto result = dispatched(tightest.task);
  CHECK_FALSE(result.is_overloaded());
  CHECK(result.reason == stop_reason::gap);
  check_optimal(result, tightest.least_cost_eur);
}

TEST_CASE("nested connections are planned as well over a horizon of many weeks") {
  const car_park park(300, 3, 900, 12, random_stream{5});
  REQUIRE(park.unserved_kwh == 0);
  const auto result = dispatched(park.task);
  CHECK_FALSE(result.is_overloaded());
  check_optimal(result, park.least_cost_eur);
}

TEST_CASE("where the cars do not fit, the lack or the overload is the least") {
  car_park park(GENERATE(as<std::size_t>{}, 5, 20, 150), 1, 24, GENERATE(0.0, 0.3, 0.6),
                random_stream{7});
  REQUIRE(park.unserved_kwh > 0);
  if (GENERATE(false, true))
    park.task.market_eur_mwh.clear();
  park.task.keeps_targets = GENERATE(false, true);
  const auto result = dispatched(park.task);
  const double over_kwh = result.connections[0].overload_kwh;
  CHECK((park.task.keeps_targets ? result.lacking_kwh() : over_kwh) == 0);
  CHECK(over_kwh + result.lacking_kwh() == Approx(park.unserved_kwh).epsilon(1e-5));
}

TEST_CASE("a limit's price is what one more kW saves, and an overload has none") {
  // 2 kW fit in each hour, so a kW more in a cheap hour saves one in the third, at 70 EUR/MWh.
  auto task = at_market({session(4, 0, 4, 9, 5)}, {10, 30, 70, 90}, {{"yard", {}, {2, 2, 2, 2}}});
  const auto result = dispatched(task);
  check_optimal(result, 0.15);
  CHECK(result.natural_cost_eur.value() == Approx(0.05));
  CHECK_THAT(result.connections[0].price_eur_per_kw,
             Catch::Approx(schedule{0.06, 0.04, 0, 0}).margin(1e-5));

  task.connections[0].base_kw = {0, 0, 0, -3};
  const auto overloaded = dispatched(task).connections[0];
  CHECK(overloaded.overload_kwh == Approx(1));
  CHECK(overloaded.price_eur_per_kw[0] == Approx(0.06).margin(1e-4));
  CHECK(std::isnan(overloaded.price_eur_per_kw[3]));
}

TEST_CASE("at negative prices a full battery makes room in one hour and charges in the next") {
  // Selling 0.81 kWh frees 0.9, which takes 1 kWh to refill.
  const double later = GENERATE(-100.0, -200.0);
  const auto result =
      dispatched(at_market({hourly_battery(4, 1, 0.9, 1, 0.9)}, {-100, later, -100, later}));
  CHECK_THAT(result.placements[0].power_kw,
             Catch::Approx(schedule{0.81, -1, 0.81, -1}).margin(1e-6));
  CHECK(result.cost_bound_eur.value() <= 2 * (0.081 + later / 1000));
}

TEST_CASE("PV is curtailed at a negative price, and a store's own cost can outweigh a spread") {
  const auto at = plain_environment(2, 3, 1);
  const auto result = dispatched(
      at_market({make("pv", {{"available_kw", steady(2, 4)}}, at),
                 hourly_battery(2, 1, 1, 0, 1, 0.02), hourly_battery(2, 1, 1, 0, 1, 0.06)},
                {-10, 90}));
  CHECK(result.placements[0].power_kw == schedule{0, 4});
  CHECK_THAT(result.placements[1].power_kw, Catch::Approx(schedule{-1, 1}));
  CHECK(result.placements[2].power_kw == schedule{0, 0});
  check_optimal(result, -0.36 - 0.1 + 0.04);
}

TEST_CASE("an import fee makes a battery serve its own house and not the better price") {
  connection house{.name = "house", .base_kw = {0, -1}};
  const auto battery = hourly_battery(2, 2, 2, 1);
  check_optimal(dispatched(at_market({battery}, {100, 60}, {house})), -0.2);
  house.import_fee_eur_mwh = {50, 50};
  const auto result = dispatched(at_market({battery}, {100, 60}, {house}));
  CHECK_THAT(result.placements[0].power_kw, Catch::Approx(schedule{1, 1}).margin(1e-3));
  check_optimal(result, -0.16);
}

TEST_CASE("a connection comes before a product, and a product before money") {
  const auto distance = GENERATE(metric::euclidean, metric::manhattan);
  auto task =
      at_market({hourly_battery(3, 5, 10, 1)}, {1, 900, 900}, {{.name = "site"}}, {block(0, 1, 4)});
  task.products[0].over.distance = distance;
  const auto free = dispatched(task);
  CHECK(free.deliveries[0].met);
  check_optimal(free, -0.004 - 5.4);

  task.connections[0].export_kw = {3, 3, 3};
  const auto limited = dispatched(task);
  CHECK_FALSE(limited.is_overloaded());
  CHECK(limited.value == Approx(1).epsilon(1e-3));
}

TEST_CASE("a cost weight trades a product against what the market pays") {
  // Each kW of the product forgoes 0.50 EUR.
  auto task = at_market({hourly_battery(2, 4, 4, 1)}, {100, 600}, {}, {block(0, 1, 4)});
  task.objective.cost_weight = 1.5;
  CHECK(dispatched(task).value == Approx(0).margin(1e-4));
  task.objective.cost_weight = 2.5;
  CHECK(dispatched(task).value == Approx(4));
}

TEST_CASE("batteries deliver in their merit order, with and without a market") {
  random_stream random{4};
  auto costs = random_rows(1, 300, random, 0.02, 0.2).front();
  std::vector<shared_model> models;
  for (const double cost : costs)
    models.push_back(hourly_battery(1, 4, 4, 1, 1, cost));
  auto task = at_market(models, GENERATE(schedule{}, schedule{10}), {}, {block(0, 1, 400)});
  task.objective.cost_weight = task.market_eur_mwh.empty() ? 1 : 0;
  const auto result = dispatched(task);
  std::ranges::sort(costs);
  CHECK(result.deliveries[0].met);
  CHECK(result.cost_eur ==
        Approx(4 * std::reduce(costs.begin(), costs.begin() + 100)).epsilon(2e-4));
}

TEST_CASE("the agents sort themselves, so that those who lose least by it deliver") {
  // All would sell in the dear hour. The small stores could give only the product or that, whereas
  // the large ones can do both.
  std::vector<shared_model> models;
  for (int pair = 0; pair < 40; ++pair)
    models.insert(models.end(),
                  {hourly_battery(2, 1, 1, 1, 1, 0), hourly_battery(2, 1, 2, 1, 1, 0)});
  const auto result = dispatched(at_market(models, {10, 500}, {}, {block(0, 1, 30)}));
  CHECK(result.deliveries[0].met);
  constexpr double least_eur = -(80 * 0.5 + 40 * 0.01);
  CHECK(result.total_cost_eur() == Approx(least_eur).epsilon(0.002));
  CHECK(result.cost_bound_eur.value() <= least_eur);
}

TEST_CASE("without money, a limit moves the units no further than it has to") {
  const auto result = dispatched(
      at_market({session(3, 0, 3, 4, 4), hourly_battery(3, 4, 4, 0), session(3, 2, 3, 1, 1)}, {},
                {{"yard", {}, {3, 9, 9}}}));
  CHECK_THAT(result.placements[0].power_kw, Catch::Approx(schedule{-3, -0.5, -0.5}).margin(1e-5));
  CHECK_THAT(result.placements[1].power_kw, Catch::Approx(schedule{0, 0, 0}).margin(1e-5));
}

TEST_CASE("a large fleet finds its rough prices on a sample, alike on any number of threads") {
  const auto seed = GENERATE(as<std::uint64_t>{}, 1, 2);
  const auto park_of = [&](std::size_t count) {
    random_stream random{seed};
    const auto eur_mwh = random_rows(1, 24, random, 20, 200).front();
    std::vector<shared_model> cars(count);
    std::ranges::generate(cars, [&] {
      const auto arrive = static_cast<double>(random.below(12));
      return session(24, arrive, arrive + 12, 11, random.uniform(10, 40));
    });
    return at_market(cars, eur_mwh,
                     {{"street", {}, schedule(24, 1.6 * static_cast<double>(count))}});
  };
  const auto task = park_of(8000);
  const auto result = dispatched(task);
  CHECK(result.reason == stop_reason::gap);
  CHECK_FALSE(result.is_overloaded());
  CHECK(result.stats.decodes / 8000 < 3 * dispatched(park_of(1200)).stats.decodes / 1200 / 4);
  CHECK(negotiate(task, with(protocol_kind::scalable, 1, 2)).total_cost_eur() ==
        result.total_cost_eur());
}

TEST_CASE("a limit at a meter with one store is worth what a kW more would save") {
  // The car fills the cheapest hour and a part of the next. Its own 11 kW are no limit's doing.
  const auto prices_at = [](double limit_kw) {
    const auto task = at_market({session(3, 0, 3, 11, 15)}, {100, 20, 50},
                                {{.name = "home",
                                  .import_kw = schedule(3, limit_kw),
                                  .import_fee_eur_mwh = schedule(3, 200)}});
    return dispatched(task).connections[0].price_eur_per_kw;
  };
  CHECK_THAT(prices_at(9), Catch::Approx(schedule{0, 0.03, 0}).margin(1e-5));
  CHECK_THAT(prices_at(11), Catch::Approx(schedule{0, 0, 0}).margin(1e-5));
}
