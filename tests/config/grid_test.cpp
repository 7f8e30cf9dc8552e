#include "tests/config/grid_loader.hpp"

#include <catch2/catch.hpp>
#include <fmt/core.h>

using namespace cohort::core;

TEST_CASE_METHOD(grid_loader, "connections nest in any order, and their series are converted") {
  folder.write("site.csv", "homes [MW],fee [ct/kWh],price [EUR/kWh]\n0.002,8,0.1\n0.003,9,-0.02\n");
  const auto task = load(R"(
market: {price_eur_mwh: {file: site.csv, column: price}}
connections:
  - {name: house, behind: street, export_kw: 0}
  - {name: substation, import_kw: [5, 6], import_fee_eur_mwh: {file: site.csv, column: fee}}
  - {name: street, behind: substation, base_kw: {file: site.csv, column: homes, scale: -1}}
)")
                        .task;
  CHECK(task.products.empty());
  CHECK(task.step_hours == 1);
  CHECK(task.market_eur_mwh == series_kw{100, -20});
  const auto& grid = task.connections;
  CHECK(grid.at(0).behind == 2);
  CHECK(grid.at(0).export_kw == series_kw{0, 0});
  CHECK(grid.at(0).import_kw.empty());
  CHECK_FALSE(grid.at(1).behind);
  CHECK(grid.at(1).import_fee_eur_mwh == series_kw{80, 90});
  CHECK(grid.at(2).base_kw == series_kw{-2, -3});
}

TEST_CASE_METHOD(grid_loader, "a chain of 20,000 connections is read") {
  std::string keys = "connections:\n";
  for (int c = 1; c < 20'000; ++c)
    keys += fmt::format("- {{name: c{}, behind: c{}}}\n", c, c + 1);
  CHECK(load(keys + "- {name: c20000}").task.connections.at(19'998).behind == 19'999);
  refuses(keys + "- {name: c20000, behind: c1}", {"s.yaml:2:", "cycle", "and 19989 more"});
}

TEST_CASE_METHOD(grid_loader,
                 "what is wrong with a market or a connection is named with its place") {
  refuses("connections:\n- {name: x, behind: a}\n- {name: a, behind: b}\n- {name: b, behind: a}",
          {"s.yaml:3: connection 'a': behind makes a cycle", "through 'b'"});
  refuses("connections: [{name: a, behind: a}]", {"leads back to the connection itself"});
  refuses("connections:\n- {name: a}\n- {name: a}", {"s.yaml:3:", "already used at", "s.yaml:2"});
  refuses("connections:\n- {name: street}\n- {name: a, behind: stret}",
          {"s.yaml:3: connection 'a'", "did you mean 'street'?"});
  refuses("connections: [{name: a, import_kw: -5}]", {"import_kw is -5, but must not be negative"});
  refuses("connections: [{name: a, export_fee_eur_mwh: [1, -1]}]", {"must not be negative"});
  refuses("connections: [{name: a, base_kw: [1]}]", {"base_kw has 1 number"});
  refuses("connections: [{name: a, import: 5}]", {"did you mean 'import_kw'?"});
  refuses("connections: [{import_kw: 5}]", {"'name' is missing"});
  refuses("market: 50", {"s.yaml:1: market needs its price under a key"});
  refuses("market: {}", {"'price_eur_mwh' is missing"});
  refuses("market: {price_eur_mwh: 1}\nunits: [{name: b, type: pv, behind: site}]",
          {"unit 'b': behind is 'site', which is no connection; the scenario has none"});
}

TEST_CASE_METHOD(grid_loader, "products may be left out only with a market or connections") {
  CHECK(load("market: {price_eur_mwh: 1}\nproducts: []").task.products.empty());
  CHECK(load("connections: [{name: a}]\nproducts:").task.products.empty());
  refuses("connections: []", {"'products' is missing", "only with a market or connections"});
  refuses("products: []", {"s.yaml:1: products lists 0 products"});
  refuses("market: {price_eur_mwh: 1}\nmembership: required", {"s.yaml:2:", "no product to join"});
  refuses("market: {price_eur_mwh: 1}\nunits: [{name: b, type: pv, products: [p]}]",
          {"is 'p', which is unknown; the scenario has none"});
}

TEST_CASE_METHOD(grid_loader, "a list's column names connections, and is a remark without any") {
  folder.write("cars.csv", "name,Behind\none,7\ntwo,\n");
  const auto units = load("connections: [{name: yard}, {name: 7}]\n"
                          "units: [{type: ev, list: cars.csv, behind: yard}, {name: p, type: pv}]")
                         .task.units;
  CHECK(units.at(0).behind == 1);
  CHECK(units.at(1).behind == 0);
  CHECK_FALSE(units.at(2).behind);

  const std::string listed = "\nunits: [{type: ev, list: cars.csv}]";
  refuses("connections: [{name: yard}]" + listed, {"cars.csv:2: unit 'one': behind is '7'"});
  const auto without = load("products: [{name: p, power_kw: 1}]" + listed);
  CHECK_FALSE(without.task.units.at(0).behind);
  CHECK_THAT(without.notes.at(0), Catch::Contains("'Behind' is skipped"));
}

TEST_CASE_METHOD(grid_loader, "a car with energy_kwh draws exactly that during its stay") {
  const std::string car = "market: {price_eur_mwh: 1}\nunits: [{name: c, type: ev, ";
  const auto model = load(car + "charge_kw: 4, energy_kwh: 6}]").task.units.at(0).model;
  CHECK(model->natural() == series_kw{-4, -2});
  CHECK_FALSE(model->check(series_kw{-3, -3}));
  CHECK(model->check(series_kw{-3, -2.99}).value().rule == "energy_kwh");
  CHECK(model->check(series_kw{-3, -3.01}).value().rule == "energy_kwh");
  CHECK(load(car + "energy_kwh: 0}]").task.units.at(0).model->natural() == series_kw{0, 0});
  CHECK(load(car + "energy_kwh: 22}]").task.units.at(0).model->natural() == series_kw{-11, -11});

  refuses(car + "energy_kwh: 22.1}]",
          {"unit 'c': energy_kwh", "draw 22 kWh", "unreachable: closest"});
  refuses(car + "energy_kwh: 5, discharge_kw: 3}]", {"discharge_kw does not go with energy_kwh"});
  for (const std::string key : {"capacity_kwh", "soc", "final_soc", "efficiency"})
    refuses(fmt::format("{}energy_kwh: 5, {}: 1}}]", car, key),
            {key + " does not go with energy_kwh"});
}

TEST_CASE_METHOD(grid_loader, "a list of cars with an energy that has no unit is refused") {
  folder.write("cars.csv", "name,energy,Energy class\ncar,12,3\n");
  refuses("market: {price_eur_mwh: 1}\nunits: [{type: ev, list: cars.csv}]",
          {"'energy_kwh'", "delete"});
}

TEST_CASE_METHOD(grid_loader, "from noon to noon, stays, prices and weather follow the clock") {
  std::string prices = "time,price\n";
  for (int hour = 0; hour < 48; ++hour)
    prices += fmt::format("2027-01-{} {:02}:00,{}\n", 15 + hour / 24, hour % 24, hour);
  folder.write("prices.csv", prices);
  const std::string rest = R"(zone: Europe/Berlin, step_minutes: 60}
market: {price_eur_mwh: {file: prices.csv}}
units: [{name: c, type: ev, arrive: "18:00", depart: "07:00", charge_kw: 1, energy_kwh: 13}])";
  const auto noon = load("horizon: {start: 2027-01-15 12:00, hours: 24, " + rest);
  CHECK(noon.task.market_eur_mwh.front() == 12);
  CHECK(noon.task.market_eur_mwh.back() == 35);
  series_kw stay(24);
  std::fill_n(stay.begin() + 6, 13, -1);
  CHECK(noon.task.units.at(0).model->natural() == stay);
  const auto days = load("horizon: {day: 2027-01-15, days: 2, " + rest).weather.temperature_c;
  CHECK(noon.weather.temperature_c == series_kw(days.begin() + 12, days.begin() + 36));

  refuses("horizon: {day: 2027-01-15, hours: 24, " + rest, {"hours needs a start"});
  refuses("horizon: {day: 2027-01-15, start: 2027-01-15 12:00, " + rest, {"does not go with day"});
}

TEST_CASE_METHOD(grid_loader, "a flag's cost_gap wins over the scenario's") {
  const std::string keys = "market: {price_eur_mwh: 1}\nnegotiation: {cost_gap: 1%}";
  CHECK(load(keys).how.cost_gap == 0.01);
  CHECK(load(keys, {{{"cost_gap", "0.5"}}}).how.cost_gap == 0.5);
}
