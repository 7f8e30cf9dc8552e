#include "tests/app/planner.hpp"
#include "tests/paths.hpp"

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

using namespace cohort::core;
using Catch::Contains;
using nlohmann::json;

TEST_CASE_METHOD(planner, "expand shows windows, defaults and drawn numbers") {
  folder.write("s.yaml", R"(horizon: {intervals: 4, step_minutes: 30}
products: [{name: p, from: "00:30", to: "01:30", power_kw: 5, price_eur_mwh: [80, 90]}]
units: [{name: car, type: ev, arrive: "01:00", soc: {min: 0.1, max: 0.2}}])");
  const auto expanded = json::parse(run({"expand", "s.yaml"}).out);
  CHECK(expanded.at("intervals") == 4);
  CHECK(expanded.at("times") == json{"00:00", "00:30", "01:00", "01:30"});
  CHECK(expanded.at("temperature_c").size() == 4);
  CHECK(expanded.at("products") == json::parse(R"([{"name": "p", "intervals": [1, 2],
      "power_kw": [5, 5], "weights": [1, 1], "price_eur_mwh": [80, 90]}])"));
  const auto& car = expanded.at("units").at(0);
  CHECK(car.at("arrive") == 2);
  CHECK(car.at("depart") == 4);
  CHECK(car.at("soc").get<double>() == Approx(0.15).margin(0.05));
  CHECK(json::parse(run({"expand", "s.yaml", "--seed", "2"}).out)["units"][0]["soc"] != car["soc"]);
}

TEST_CASE_METHOD(planner, "the example is met as written, and never overwrites a user's file") {
  REQUIRE(run({"example", "demo"}).status == 0);
  CHECK_THAT(plan(folder.read("demo/scenario.yaml")).out, Contains("Every product is met"));

  folder.write("demo/scenario.yaml", "mine");
  CHECK(run({"example", "demo"}).status == 2);
  CHECK(folder.read("demo/scenario.yaml") == "mine");
}

TEST_CASE_METHOD(planner, "the other bundled scenarios are valid") {
  const std::string name = GENERATE("boilers_and_heat_pumps.yaml", "mixed_fleet/scenario.yaml");
  const auto checked = run({"check", std::string(paths::source) + "/examples/" + name});
  CHECK_THAT(checked.out + checked.err, Contains("is valid"));
}

TEST_CASE_METHOD(planner, "help and version go to standard output") {
  CHECK_THAT(run({"--version"}).out, Catch::Matches("cohort [0-9.]+\n"));
  CHECK_THAT(run({"--help"}).out, Contains("expand"));
  const auto help = run({"plan", "--help"});
  CHECK_THAT(help.out, Contains("--time-limit SECONDS"));
  CHECK(help.status == 0);
}
