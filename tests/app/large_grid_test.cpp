#include "tests/app/planner.hpp"

#include <fmt/core.h>

using namespace cohort::core;
using Catch::Contains;

namespace {

/// 6,000 homes that draw 1 kW each. The first two have a car that needs one quarter of an hour.
struct town : planner {
  town() {
    std::string prices = "price\n";
    for (int t = 0; t < 96; ++t)
      prices += t == 60 ? "10\n" : t == 70 ? "20\n" : "100\n";
    folder.write("prices.csv", prices);
    std::string homes = "name,import_kw,load_kw\n";
    for (int home = 1; home <= 6'000; ++home)
      homes += fmt::format("h{},17,1\n", home);
    folder.write("homes.csv", homes);
    folder.write("s.yaml", R"(
horizon: {intervals: 96}
market: {price_eur_mwh: {file: prices.csv}}
connections:
  - {list: homes.csv, behind: substation, import_fee_eur_mwh: 200}
  - {name: substation, import_kw: 1000000}
units: [{name: car, type: ev, count: 2, charge_kw: 8, energy_kwh: 2, behind: "h{number}"}]
)");
  }

  run_result replan() { return run({"replan", "s.yaml", "plan", "--from", "48"}); }
};

} // namespace

TEST_CASE_METHOD(town, "a large grid's plan is brief, and is checked and planned again") {
  const auto planned = run({"plan", "s.yaml"});
  REQUIRE(planned.status == 0);
  CHECK_THAT(planned.out, Contains("\nsubstation ") && Contains("and 5991 more"));
  CHECK(folder.read("plan/plan.json").size() < std::size_t{6'000} * 200);
  const auto grid = figures().at("connections");
  CHECK_FALSE(grid.at(0).contains("flow_kw"));
  CHECK(grid.at(0).at("fees_eur").get<double>() == Approx((24 + 2) * 0.2));
  CHECK(grid.at(6'000).at("flow_kw").at(60).get<double>() == Approx(-6'016).margin(0.01));
  CHECK_THAT(check().out, Contains("keeps every rule of 2 units and 6001 connections"));
  CHECK_THAT(replan().out, Contains("0 of 2 units changed"));

  SECTION("loads that are swapped between two homes fail the check") {
    edit("homes.csv", "h7,17,1\nh8,17,1", "h7,17,0.5\nh8,17,1.5");
    const auto checked = check();
    CHECK(checked.status == 1);
    CHECK_THAT(checked.out, Contains("connection 'h7': its checksum is not that of the flow"));
  }
  SECTION("a re-plan follows one home's lower limit") {
    edit("homes.csv", "h2,17", "h2,5");
    CHECK_THAT(replan().out, Contains("1 of 2 units changed"));
    CHECK(run({"check", "s.yaml", "replan"}).status == 0);
  }
  SECTION("a re-plan follows new fees") {
    std::string fees = "fee\n";
    for (int t = 0; t < 96; ++t)
      fees += t == 60 ? "900\n" : "200\n";
    folder.write("fees.csv", fees);
    edit("s.yaml", "mwh: 200", "mwh: {file: fees.csv}");
    CHECK_THAT(replan().out, Contains("2 of 2 units changed"));
  }
}

TEST_CASE_METHOD(town, "an overloaded home of a large grid keeps its flow in plan.json") {
  edit("homes.csv", "h4000,17,1", "h4000,17,18");
  const auto planned = run({"plan", "s.yaml"});
  CHECK(planned.status == 4);
  CHECK_THAT(planned.out, Contains("Connection 'h4000' is overloaded by 24 kWh"));
  CHECK(figures().at("connections").at(3'999).at("flow_kw") == std::vector(96, -18.0));
}
