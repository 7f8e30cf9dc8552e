#include "tests/car_parks.hpp"
#include "tests/devices.hpp"
#include "tests/search/plain_search.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

shared_model hourly(std::string_view type, std::size_t hours, const keys& own) {
  return make(type, own, plain_environment(hours, 3, 1));
}

shared_model wallbox(std::size_t hours, double kwh, double priority = 0, double least_kw = 0) {
  return hourly("ev", hours,
                {{"energy_kwh", kwh}, {"priority", priority}, {"min_charge_kw", least_kw}});
}

/// Without losses, half full, and with 10 kWh and 5 kW.
shared_model home_battery(std::size_t hours, double final_soc) {
  return hourly("battery", hours,
                {{"capacity_kwh", 10.0},
                 {"charge_kw", 5.0},
                 {"discharge_kw", 5.0},
                 {"efficiency", 1.0},
                 {"final_soc", final_soc}});
}

/// The first hour is the cheapest.
problem behind_limit(const std::vector<shared_model>& models, const schedule& import_kw) {
  std::vector<double> eur_mwh(import_kw.size());
  std::iota(eur_mwh.begin(), eur_mwh.end(), 50);
  return at_market(models, eur_mwh, {{"depot", {}, import_kw}});
}

/// What each unit lacks, in a plan that keeps all its other rules.
schedule lacks_of(const problem& task, const plan& result) {
  schedule lacks;
  for (std::size_t u = 0; const auto& placed : result.placements) {
    const auto& model = task.units[u++].model;
    lacks.push_back(lacking_kwh(*model, placed.power_kw));
    CHECK_FALSE(check_lacking(model, placed.power_kw, lacks.back()));
  }
  CHECK(result.stats.replaced_answers == 0);
  return lacks;
}

void check_lacks(const problem& task, const schedule& expected_kwh) {
  const auto result = plain_search(task).run();
  CHECK_FALSE(result.is_overloaded());
  CHECK_THAT(lacks_of(task, result), Catch::Approx(expected_kwh).margin(1e-3));
}

double sum_of(const schedule& numbers) {
  return std::reduce(numbers.begin(), numbers.end());
}

} // namespace

TEST_CASE("cars behind nested limits lack what a network flow cannot bring them") {
  car_park park(GENERATE(as<std::size_t>{}, 3, 60), GENERATE(as<std::size_t>{}, 1, 5), 24,
                GENERATE(0.0, 0.6), random_stream{GENERATE(as<std::uint64_t>{}, 1, 2)});
  if (GENERATE(false, true))
    park.task.market_eur_mwh.clear();
  const auto result = plain_search(park.task).run();
  CHECK_FALSE(result.is_overloaded());
  CHECK(sum_of(lacks_of(park.task, result)) == Approx(park.unserved_kwh).margin(1e-3));
}

TEST_CASE("cars lack the same share of their needs, and one that is not in the way nothing") {
  // The first three hours bring 15 of 30 kWh.
  check_lacks(
      behind_limit({session(4, 0, 3, 11, 10), session(4, 0, 3, 11, 20), session(4, 3, 4, 11, 4)},
                   schedule(4, 5)),
      {5, 10, 0});
}

TEST_CASE("a higher priority is served first, and a battery gives its target up before any car") {
  // There are 20 kWh, and the battery's 5.
  auto task = behind_limit(
      {wallbox(4, 10, -1), wallbox(4, 12, 7), wallbox(4, 10), wallbox(4, 16), home_battery(4, 0.8)},
      schedule(4, 5));
  check_lacks(task, {10, 0, 5, 8, 8});
  task.connections[0].import_kw = schedule(4, 12);
  check_lacks(task, {0, 0, 0, 0, 3});
}

TEST_CASE("a heat store gives its target up before a car, but its house stays warm") {
  // The house takes 2 kWh of electricity beyond the store's, and refilling that 4 more.
  const auto pump = hourly("heat_pump", 4,
                           {{"max_kw", 3.0},
                            {"min_kw", 1.0},
                            {"heat_per_kw", steady(4, 2)},
                            {"heat_demand_kw", steady(4, 3)},
                            {"store_kwh", 16.0},
                            {"loss_per_hour", 0.0},
                            {"final_soc", 0.5}});
  check_lacks(behind_limit({pump, wallbox(4, 12)}, schedule(4, 4)), {4, 0});
  check_lacks(behind_limit({pump, wallbox(4, 20)}, schedule(4, 4)), {8, 6});
}

TEST_CASE("a car with two stays lacks only in the one that is short") {
  const auto commuter = [](double used_kwh) {
    return hourly("ev", 5,
                  {{"capacity_kwh", 40.0},
                   {"efficiency", 1.0},
                   {"soc", 0.25},
                   {"stays", stays_of({{0, 2, 0, 0.5}, {3, 5, used_kwh, 0.5}})}});
  };
  check_lacks(behind_limit({commuter(8)}, {2, 2, 0, 11, 11}), {6});
  // It charges 22 kWh and keeps 24 after its trip, or keeps 4 after a longer one.
  check_lacks(behind_limit({commuter(8)}, {11, 11, 0, 2, 2}), {0});
  check_lacks(behind_limit({commuter(28)}, {11, 11, 0, 2, 2}), {12});

  // The trip's own energy does not give way.
  const auto task = behind_limit({commuter(20)}, {2, 2, 0, 0, 0});
  const auto result = plain_search(task).run();
  CHECK_THAT(result.connections[0].flow_kw, Catch::Approx(schedule{-5, -5, 0, 0, 0}).margin(1e-3));
}

TEST_CASE("a car feeds a car of a higher priority, but none of its own, which would waste energy") {
  const auto feeding = hourly("ev", 2,
                              {{"capacity_kwh", 50.0},
                               {"discharge_kw", 11.0},
                               {"efficiency", 0.8},
                               {"soc", 0.5},
                               {"final_soc", 0.5}});
  check_lacks(behind_limit({feeding, wallbox(2, 10)}, {1, 1}), {0, 8});
  check_lacks(behind_limit({feeding, wallbox(2, 10, 1)}, {1, 1}), {10, 0});
}

TEST_CASE("wallboxes that do not fit side by side take turns") {
  // One at a time gets 6 kW, which makes 36 of 54 kWh.
  check_lacks(behind_limit(std::vector(3, wallbox(6, 18, 0, 4.1)), schedule(6, 6)), {6, 6, 6});
}

TEST_CASE("a product gets nothing that a car lacks") {
  auto task = behind_limit({wallbox(4, 25), home_battery(4, 0)}, schedule(4, 4));
  task.products = {block(3, 4, -5)};
  task.units[1].products = {0};
  const auto result = plain_search(task).run();
  CHECK_FALSE(result.is_overloaded());
  CHECK_THAT(lacks_of(task, result), Catch::Approx(schedule{4, 0}).margin(1e-3));
}

TEST_CASE("targets that are kept overload as flatly as they can, which says what limit would do") {
  // 12 kWh are due within two hours, and 20 within all four.
  auto task = behind_limit({session(4, 0, 2, 11, 12), session(4, 0, 4, 11, 8)}, schedule(4, 3));
  task.keeps_targets = GENERATE(false, true);
  plain_search plain(task);
  const auto result = plain.run();
  const auto flat_kw = task.keeps_targets ? schedule{-6, -6, -4, -4} : schedule(4, -3);
  CHECK_THAT(result.connections[0].flow_kw, Catch::Approx(flat_kw).margin(1e-3));
  CHECK(sum_of(lacks_of(task, result)) == Approx(task.keeps_targets ? 0 : 8).margin(1e-3));
  const auto& known = plain.search.result().dispatched.value();
  CHECK(known.missing.at(0).import_kw == Approx(3).margin(1e-3));
  CHECK(known.is_overload_least);
}

TEST_CASE("a battery flattens a fixed overload as far as its own connection lets it") {
  auto task = behind_limit({home_battery(3, 0.5)}, schedule(3, 10));
  task.connections[0].base_kw = {-16, -13, 0};
  const auto flows_kw = [&] {
    const auto result = plain_search(task).run();
    return std::pair{result.connections[0].flow_kw, lacks_of(task, result).at(0)};
  };
  const auto [flat_kw, no_lack_kwh] = flows_kw();
  CHECK_THAT(flat_kw, Catch::Approx(schedule{-12, -12, -5}).margin(1e-3));
  CHECK(no_lack_kwh == Approx(0).margin(1e-3));

  task.connections.push_back({"home", 0, schedule(3, 1), schedule(3, 2)});
  task.units[0].behind = 1;
  const auto [held_kw, lack_kwh] = flows_kw();
  CHECK_THAT(held_kw, Catch::Approx(schedule{-14, -11, -1}).margin(1e-3));
  CHECK(lack_kwh == Approx(3).margin(1e-3));
}

TEST_CASE("wherever a search is cut short, its plan keeps the limit and serves the cars well") {
  random_stream random{1};
  const double least_kw = GENERATE(0.0, 1.4);
  const double limit_kw = GENERATE(50.0, 120.0);
  std::vector<shared_model> cars;
  for (std::size_t u = 0; u < 40; ++u)
    cars.push_back(wallbox(12, 30, u < 10 ? 1 : 0, least_kw));
  auto task = behind_limit(cars, schedule(12, limit_kw));
  if (GENERATE(false, true))
    task.products = {block(3, 4, -5)};
  plain_search whole(task);
  whole.run();
  for (std::size_t rounds = 0; rounds < whole.rounds; rounds += 1 + random.below(1 + rounds / 4)) {
    CAPTURE(least_kw, limit_kw, rounds);
    const auto result = plain_search(task).run(rounds);
    const auto lacks = lacks_of(task, result);
    CHECK_FALSE(result.is_overloaded());
    CHECK(sum_of(lacks) <= std::max(0.0, 1200 - 12 * limit_kw) + 30);
    CHECK(std::reduce(lacks.begin(), lacks.begin() + 10) <= 30);
  }
}

TEST_CASE("a search that is cut short at once keeps all limits of a deep grid, and uses them") {
  const bool is_chain = GENERATE(false, true);
  const car_park park(150, 40, 12, 0.6, random_stream{GENERATE(as<std::uint64_t>{}, 1, 2)},
                      is_chain);
  const auto result = plain_search(park.task).run(GENERATE(as<std::size_t>{}, 0, 3));
  CHECK_FALSE(result.is_overloaded());
  CHECK(sum_of(lacks_of(park.task, result)) <= 1.25 * park.unserved_kwh);
}

TEST_CASE("cars that use every rule keep all but their targets behind a tight limit") {
  random_stream random{GENERATE(range<std::uint64_t>(1, 41))};
  std::vector<shared_model> cars(1 + random.below(5));
  std::ranges::generate(cars, [&] { return drawn_device(random, 8, 1).model; });
  auto task = behind_limit(cars, random_rows(1, 8, random, 0, 3).front());
  const auto giving = plain_search(task).run();
  lacks_of(task, giving);
  task.keeps_targets = true;
  const auto keeping = plain_search(task).run();
  CHECK(sum_of(lacks_of(task, keeping)) == 0);
  CHECK((keeping.is_overloaded() || !giving.is_overloaded()));
}

TEST_CASE("a snapshot in any round of a relief keeps all rules but the targets") {
  const auto task = behind_limit(
      {wallbox(6, 18, 0, 4.1), wallbox(6, 18, 1), wallbox(6, 9, 0, 4.1), home_battery(6, 0.9)},
      schedule(6, 6));
  plain_search plain(task);
  double last_kwh = 0;
  plain.before_round = [&] {
    if (const auto source = plain.search.best_plan())
      last_kwh = sum_of(lacks_of(task, plain.held(*source)));
  };
  plain.run();
  CHECK(last_kwh == Approx(13).margin(1e-3)); // All need 49 kWh, and 36 come in.
}

TEST_CASE("a small limit is kept beside a large overload that nobody can help") {
  auto task = behind_limit({wallbox(2, 5, 0, GENERATE(0.0, 1.4))}, {2, 2});
  task.connections.push_back({.name = "works", .import_kw = {0, 0}, .base_kw = {-1e6, -1e6}});
  const auto result = plain_search(task).run();
  CHECK(result.connections[0].overload_kwh == 0);
  CHECK(lacks_of(task, result).at(0) == Approx(1).margin(1e-3));
}
