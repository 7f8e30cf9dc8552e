#include "tests/car_parks.hpp"
#include "tests/search/plain_search.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using namespace cohort::core::fleets;

namespace {

peak_charge charge_on(std::vector<interval_range> periods, double price_eur_kw,
                      double floor_kw = 0) {
  return {price_eur_kw, floor_kw, false,
          std::make_shared<const std::vector<interval_range>>(std::move(periods))};
}

const std::vector<interval_range> each_hour{{0, 1}, {1, 1}, {2, 1}, {3, 1}};

/// Cars that can draw 10 kW together need 12 kWh in four hours, which cost 0.1 to 0.4 EUR/kWh. One
/// car is alone behind its meter, and so chooses the peak itself.
problem yard(std::size_t cars, std::vector<peak_charge> charges) {
  const auto count = static_cast<double>(cars);
  return at_market(std::vector(cars, session(4, 0, 4, 10 / count, 12 / count)),
                   {100, 200, 300, 400},
                   {{.name = "yard", .peak_charges = std::move(charges)}, {.name = "other"}});
}

void check_flow(const problem& task, const schedule& flow_kw) {
  options how;
  how.cost_gap = 1e-6;
  const auto result = plain_search(task, how).run();
  CHECK_THAT(result.connections[0].flow_kw, Catch::Approx(flow_kw).margin(1e-3));
  CHECK(result.cost_bound_eur.value() <= result.total_cost_eur() + 1e-9);
  CHECK(result.cost_bound_eur.value() == Approx(result.total_cost_eur()).margin(1e-3));
}

} // namespace

TEST_CASE("a peak is lowered for as long as its charge pays for the dearer energy") {
  // A kW less costs 0.1 EUR of energy above 6 kW, 0.3 above 4 kW, and 0.6 above 3 kW.
  const auto cars = GENERATE(as<std::size_t>{}, 1, 5);
  check_flow(yard(cars, {charge_on(each_hour, 0.05)}), {-10, -2, 0, 0});
  check_flow(yard(cars, {charge_on(each_hour, 0.2)}), {-6, -6, 0, 0});
  check_flow(yard(cars, {charge_on(each_hour, 0.5)}), {-4, -4, -4, 0});
  check_flow(yard(cars, {charge_on(each_hour, 150)}), {-3, -3, -3, -3});
}

TEST_CASE("a peak is not lowered below the floor, which has been paid for") {
  check_flow(yard(GENERATE(1, 5), {charge_on(each_hour, 150, 5)}), {-5, -5, -2, 0});
}

TEST_CASE("a peak charge counts only within its window, and several count together") {
  const auto cars = GENERATE(as<std::size_t>{}, 1, 5);
  check_flow(yard(cars, {charge_on({{0, 1}}, 1, 1)}), {-1, -10, -1, 0});
  check_flow(yard(cars, {charge_on({{0, 1}}, 1, 1), charge_on(each_hour, 0.15)}),
             {-1, -5.5, -5.5, 0});
}

TEST_CASE("power is averaged over a period, with what it has drawn before the horizon") {
  const auto cars = GENERATE(as<std::size_t>{}, 1, 5);
  auto charge = charge_on({{0, 2}, {2, 2}}, 5);
  check_flow(yard(cars, {charge}), {-6, 0, -6, 0});
  charge.earlier_intervals = 2;
  charge.earlier_flow_kw = -12;
  check_flow(yard(cars, {charge}), {-4, 0, -8, 0});
}

TEST_CASE("cars with a least power take turns rather than share a peak") {
  random_stream random{GENERATE(as<std::uint64_t>{}, 1, 2, 3, 4)};
  constexpr std::size_t hours = 12;
  std::vector<shared_model> cars;
  for (const double kwh : {9.0, 13.5, 13.5, 18.0}) // At 4.5 kW these fill the twelve hours.
    cars.push_back(make("ev", {{"charge_kw", 11.0}, {"min_charge_kw", 4.1}, {"energy_kwh", kwh}},
                        plain_environment(hours, 3, 1)));
  std::vector<interval_range> periods;
  for (std::size_t t = 0; t < hours; ++t)
    periods.push_back({t, 1});
  const auto task = at_market(cars, random_rows(1, hours, random, 20, 200).front(),
                              {{.name = "yard", .peak_charges = {charge_on(periods, 150)}}});
  CHECK(plain_search(task).run().connections[0].peaks[0].peak_kw == Approx(4.5).epsilon(1e-3));
}

TEST_CASE("a charge on export spreads what a store sells") {
  auto charge = charge_on(each_hour, 0.8); // A kW in all hours earns 1 EUR.
  charge.of_export = true;
  const auto store = make("battery",
                          {{"capacity_kwh", 16.0},
                           {"soc", 0.5},
                           {"charge_kw", 0.0},
                           {"discharge_kw", 8.0},
                           {"efficiency", 1.0}},
                          plain_environment(4, 3, 1));
  check_flow(at_market({store}, {100, 200, 300, 400}, {{.name = "site", .peak_charges = {charge}}}),
             {2, 2, 2, 2});
}

TEST_CASE("a meter without a unit pays for the peak of its load, and the bound counts that") {
  auto task = yard(2, {});
  task.connections[1] = {
      .name = "flat", .base_kw = {-1, -7, -2, 0}, .peak_charges = {charge_on(each_hour, 3, 2)}};
  if (GENERATE(false, true)) {
    std::swap(task.connections[0], task.connections[1]);
    task.units[0].behind = task.units[1].behind = 1;
  }
  const auto result = plain_search(task).run();
  CHECK(result.fees_eur == Approx(15));
  CHECK(result.cost_bound_eur.value() == Approx(15 + 1.4).epsilon(1e-3));
}

TEST_CASE("a charge goes on with the peak so far as its floor, and the period that has begun") {
  const auto rest = charge_on({{0, 2}, {2, 3}, {5, 1}}, 5, 1).from(3, schedule{-2, -4, -6});
  CHECK(rest.floor_kw == 3);
  CHECK(*rest.periods == std::vector<interval_range>{{0, 2}, {2, 1}});
  CHECK(rest.peak_kw(schedule{-3, -3, 0}) == 4);
}

TEST_CASE("a connection's flow supplies its product, with the fixed load and without members") {
  auto task = yard(GENERATE(1, 5), {});
  task.connections[0].base_kw = schedule(4, -1);
  task.products = {block(2, 4, -3)};
  task.products[0].at = 0;
  check_flow(task, {-9, -1, -3, -3});
  const auto result = plain_search(task).run();
  CHECK(result.deliveries[0].met);
  CHECK(result.deliveries[0].members.size() == task.units.size());
  CHECK_FALSE(result.placements[0].product);
}

TEST_CASE("a unit behind a connection that has a product may still join another") {
  auto task = yard(2, {});
  task.products = {block(3, 4, -1), block(2, 3, -2)};
  task.products[0].at = 0;
  for (auto& who : task.units)
    who.products = {1};
  const auto result = plain_search(task).run();
  CHECK(result.deliveries[0].met);
  CHECK(result.deliveries[1].met);
  CHECK(result.total_cost_eur() == Approx(0.9 + 0.6 + 0.4).epsilon(1e-3));
}

TEST_CASE("a product that a connection cannot supply gets as much as the units have") {
  auto task = yard(3, {});
  task.products = {block(3, 4, -14)};
  task.products[0].at = 0;
  const auto result = plain_search(task).run();
  CHECK(result.deliveries[0].deviation == Approx(4).epsilon(1e-3));
}
