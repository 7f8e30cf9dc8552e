#include "tests/car_parks.hpp"
#include "tests/search/plain_search.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

/// Each price holds for so many intervals.
schedule steps(std::initializer_list<std::pair<std::size_t, double>> stretches) {
  schedule all;
  for (const auto& [count, value] : stretches)
    all.insert(all.end(), count, value);
  return all;
}

auto near(const schedule& power_kw) {
  return Catch::Approx(power_kw).margin(1e-4);
}

} // namespace

TEST_CASE("a car charges early among equal prices, as far as its connection has room") {
  const auto prices = steps({{3, 300}, {7, 200}});
  CHECK_THAT(
      plain_search(at_market({session(10, 0, 10, 11, 25)}, prices)).run().placements[0].power_kw,
      near(steps({{3, 0}, {2, -11}, {1, -3}, {4, 0}})));
  const auto task = at_market({session(10, 0, 10, 11, 25), session(10, 0, 10, 11, 20)}, prices,
                              {{"street", {}, schedule(10, 15)}});
  const auto result = plain_search(task).run();
  CHECK_FALSE(result.is_overloaded());
  CHECK(result.total_cost_eur() == Approx(9));
  CHECK(result.connections[0].flow_kw[3] == Approx(-15));
  CHECK(result.connections[0].flow_kw.back() == Approx(0).margin(1e-9));
}

TEST_CASE("a wallbox with a least power runs once at one rate") {
  const auto car =
      make("ev", {{"energy_kwh", 25.0}, {"min_charge_kw", 4.1}}, plain_environment(12, 3, 1));
  const auto result = plain_search(at_market({car}, steps({{4, 300}, {8, 200}}))).run();
  CHECK(car->starts(result.placements[0].power_kw) == 1);
  CHECK(result.total_cost_eur() == Approx(5));
}

TEST_CASE("a heat pump at a flat price spares most starts for a thousandth of its turnover") {
  const auto pump_with = [](double start_eur) {
    return make("heat_pump",
                {{"final_soc", 0.5},
                 {"heat_per_kw", steady(96, 3.5)},
                 {"heat_demand_kw", steady(96, 4)},
                 {"start_cost_eur", start_eur}},
                plain_environment(96));
  };
  auto task = at_market({pump_with(0)}, schedule(96, 250));
  task.step_hours = 0.25;
  const auto calm = plain_search(task).run();
  const auto starts = task.units[0].model->starts(calm.placements[0].power_kw);
  CHECK(starts <= 15);
  CHECK(calm.total_cost_eur() <= 1.002 * calm.cost_bound_eur.value());

  task.units[0].model = pump_with(0.1);
  const auto paid = plain_search(task).run();
  const auto paid_starts = task.units[0].model->starts(paid.placements[0].power_kw);
  CHECK(paid_starts < starts);
  CHECK(paid.cost_eur == Approx(0.1 * static_cast<double>(paid_starts)));
  CHECK(paid.cost_bound_eur.value() <= paid.total_cost_eur());
  CHECK(paid.cost_bound_eur.value() > calm.total_cost_eur());
}

TEST_CASE("a battery holds its power steady at level prices, beside negative ones too") {
  const auto battery =
      make("battery", {{"capacity_kwh", 10.0}, {"efficiency", 0.95}}, plain_environment(20, 3, 1));
  const auto power_kw = plain_search(at_market({battery}, steps({{8, 60}, {4, -20}, {8, 110}})))
                            .run()
                            .placements[0]
                            .power_kw;
  CHECK_THAT(schedule(power_kw.begin(), power_kw.begin() + 8), near(schedule(8, 5 * 0.95 / 8)));
  CHECK_THAT(schedule(power_kw.begin() + 12, power_kw.end()), near(schedule(8, 10 * 0.95 / 8)));
}

TEST_CASE("a store fills before a roof is curtailed, and does not discharge meanwhile") {
  const auto at = plain_environment(12, 3, 1);
  const auto sun_kw = steps({{2, 0}, {8, 6}, {2, 0}});
  const auto battery = make("battery", {{"capacity_kwh", 15.0}, {"soc", 0.1}}, at);
  const connection home{.name = "home",
                        .export_kw = schedule(12, 0),
                        .base_kw = schedule(12, -0.5),
                        .import_fee_eur_mwh = schedule(12, 220)};
  const auto result =
      plain_search(at_market({battery, make("pv", {{"available_kw", numbers(sun_kw)}}, at)},
                             schedule(12, 80), {home}))
          .run();
  const auto& power_kw = result.placements[0].power_kw;
  CHECK_FALSE(result.is_overloaded());
  CHECK(result.fees_eur == Approx(0).margin(1e-5));
  CHECK(battery->store(power_kw).value().level_kwh[10] == Approx(15));
  CHECK(*std::max_element(power_kw.begin() + 2, power_kw.end() - 2) <= 0);
}

TEST_CASE("every store of many homes that may not export fills from its roof") {
  random_stream random{GENERATE(as<std::uint64_t>{}, 1, 2, 3)};
  const auto at = plain_environment(24, 3, 1);
  std::vector<shared_model> models;
  std::vector<connection> homes;
  while (homes.size() < 30) {
    schedule sun_kw(24);
    for (std::size_t t = 6; t < 20; ++t)
      sun_kw[t] = random.uniform(2, 6);
    models.push_back(make("pv", {{"available_kw", numbers(sun_kw)}}, at));
    models.push_back(make("battery", {{"capacity_kwh", 15.0}, {"soc", 0.1}}, at));
    homes.push_back({.name = "",
                     .export_kw = schedule(24, 0),
                     .base_kw = schedule(24, -random.uniform(0.2, 0.6)),
                     .import_fee_eur_mwh = schedule(24, 200)});
  }
  auto task = at_market(models, random_rows(1, 24, random, 40, 150).front(), homes);
  for (std::size_t u = 0; u < models.size(); ++u)
    task.units[u].behind = u / 2;
  const auto result = plain_search(task).run();
  for (std::size_t u = 1; u < models.size(); u += 2)
    CHECK(std::ranges::max(models[u]->store(result.placements[u].power_kw).value().level_kwh) ==
          Approx(15));
}

TEST_CASE("where energy is free, stores take what would be curtailed and nothing from the grid") {
  const auto at = plain_environment(6, 3, 1);
  const auto roof = make("pv", {{"available_kw", numbers({0, 2, 3, 1, 0, 0})}}, at);
  const auto task =
      at_market({make("battery", {{"soc", 0.1}}, at), roof}, GENERATE(schedule{}, schedule(6, 0)),
                {{"home", {}, schedule(6, 6), schedule(6, 0)}});
  const auto result = plain_search(task).run();
  CHECK_THAT(result.placements[1].power_kw, near(roof->natural()));
  CHECK_THAT(result.connections[0].flow_kw, near(schedule(6, 0)));
}

TEST_CASE("a remainder of a few watts becomes a set point, unless a limit needs it") {
  const auto car = session(4, 0, 4, 11, 22.004);
  const schedule prices{100, 100.1, 100.2, 300};
  CHECK_THAT(plain_search(at_market({car}, prices)).run().placements[0].power_kw,
             near({-10.997, -10.997, -0.01, 0}));
  const auto tight = at_market({car}, prices, {{"street", {}, {11, 11, 0.005, 0}}});
  CHECK_THAT(plain_search(tight).run().placements[0].power_kw, near({-11, -11, -0.004, 0}));
}
