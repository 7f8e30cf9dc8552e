#include "tests/app/planner.hpp"

#include <catch2/catch.hpp>

using namespace cohort::core;
using Catch::Contains;

namespace {

/// For two hours the mill gives 300 kW and the dairy 100 kW, of which the village takes 200 kW.
/// The market pays 100 EUR/MWh, so the mill would earn 60 EUR there, and the dairy 20 EUR.
std::string village(const std::string& products) {
  return R"(
horizon: {intervals: 2, step_minutes: 60}
market: {price_eur_mwh: 100}
connections: [{name: village, load_kw: 200}, {name: yard, behind: village}]
units:
  - {name: mill, type: table, schedules: [[300, 300]], behind: yard}
  - {name: dairy, type: table, schedules: [[100, 100]], behind: village, products: []}
  - {name: stranger, type: table, schedules: [[10, 10]], products: []}
products: )" +
         products;
}

const std::string village_block =
    "{name: block, at: village, power_kw: 200, price_eur_mwh: 150, imbalance_eur_mwh: 200}";

struct village_treasurer : planner {
  /// The rows of payments.csv below its header.
  std::string settle(std::vector<std::string> flags = {}, const std::string& from = "plan") {
    flags.insert(flags.begin(), {"settle", "s.yaml", from});
    ended = run(std::move(flags));
    INFO(ended.err);
    REQUIRE(ended.status == 0);
    const auto text = folder.read(from + "/payments.csv");
    return text.substr(text.find('\n') + 1);
  }

  run_result ended;
};

} // namespace

TEST_CASE_METHOD(
    village_treasurer,
    "the units behind a connection share its product, and sell the rest at the market") {
  // Half of their power reaches the product, for 60 EUR. The other half earns 40 EUR.
  plan(village("[" + village_block + "]"));
  CHECK(settle() == "mill,block,0.75,0,45.00,-60.00,-30.00,75.00\n"
                    "dairy,block,0.25,0,15.00,-20.00,-10.00,25.00\n"
                    "stranger,,0,0,0.00,-2.00,0.00,2.00\n"
                    "(fixed loads),block,0,0,0.00,0.00,0.00,0.00\n");
  CHECK(check().status == 0);
}

TEST_CASE_METHOD(village_treasurer, "fixed loads pay for their part of a block that was bought") {
  // 200 kWh cost 16 EUR. At the market the house's 160 kWh would have cost 16 EUR, and the pump's
  // 4 EUR. The peak of 100 kW costs 50 EUR.
  plan(R"(
horizon: {intervals: 2, step_minutes: 60}
market: {price_eur_mwh: 100}
connections: [{name: house, load_kw: 80, peak_charges: [{price_eur_kw: 0.5}]}]
units: [{name: pump, type: table, schedules: [[-20, -20]], behind: house}]
products: [{name: night, at: house, power_kw: -100, price_eur_mwh: 80}]
)");
  CHECK(settle() == "pump,night,1,0,-3.20,4.00,4.00,-3.20\n"
                    "(fixed loads),night,0,0,-12.80,0.00,16.00,3.20\n");
  CHECK_THAT(ended.out, Contains("night: the fixed loads pay 12.80 EUR") &&
                            Contains("fees of 50.00 EUR are charged to no unit") &&
                            Contains("the pool is left with -66.00 EUR"));
}

TEST_CASE_METHOD(village_treasurer, "a tariff above the market's price stays on the meter's bill") {
  // The farm feeds in 200 kWh at 130 EUR/MWh. Half of them are sold for 50 EUR/MWh more than the
  // market pays, which adds 5 EUR to those 26 EUR.
  plan(R"(
horizon: {intervals: 2, step_minutes: 60}
market: {price_eur_mwh: 100}
connections: [{name: farm, load_kw: 20, buy_eur_mwh: 300, sell_eur_mwh: 130}]
units: [{name: mill, type: table, schedules: [[120, 120]], behind: farm}]
products: [{name: noon, at: farm, to: 1, power_kw: 100, price_eur_mwh: 150}]
)");
  CHECK_THAT(settle(), Catch::StartsWith("mill,noon,1,0,15.00,-24.00,-10.00,29.00\n"));
  CHECK_THAT(ended.out, Contains("tariffs earn 6.00 EUR, which go to no unit") &&
                            Contains("the pool is left with 31.00 EUR"));
}

TEST_CASE_METHOD(village_treasurer,
                 "energy that two products count is bought back for one of them") {
  // 700 kWh are sold for 60 + 36 EUR. The pool has 400 kWh, and buys the other 300 for 30 EUR. The
  // village pays 40 EUR for its load, so the two units are left with 106 EUR.
  const std::string second = GENERATE("at: units", "at: yard");
  plan(village("[{name: first, to: 1, power_kw: 300, price_eur_mwh: 120, " + second + "}, " +
               village_block + "]"));
  CHECK_THAT(settle(), Catch::StartsWith("mill,first,1,0,36.00,-60.00,-30.00,66.00\n"
                                         "mill,block,0.75,0,45.00,0.00,-30.00,15.00\n"
                                         "dairy,block,0.25,0,15.00,-20.00,-10.00,25.00\n"));
}

TEST_CASE_METHOD(village_treasurer,
                 "a unit behind a connection is charged for its miss, also after a re-plan") {
  // The dairy is off in the first hour, which costs 20 EUR.
  plan(village("[" + village_block + "]"));
  folder.write("m.csv", "unit,00:00,01:00\nmill,300,300\ndairy,0,100\n");
  REQUIRE(run({"replan", "s.yaml", "plan", "--from", "01:00", "--delivered", "m.csv"}).status == 0);
  for (const auto* from : {"plan", "replan"}) {
    CHECK_THAT(settle({"--delivered", "m.csv", "--imbalance", "causer"}, from),
               Contains(",-60.00,-25.00,") && Contains(",20.00\nstranger"));
    CHECK_THAT(ended.out, Contains("60.00          20.00        40.00"));
  }
  folder.write("m.csv", "unit,00:00,01:00\nmill,300,300\n");
  CHECK_THAT(run({"settle", "s.yaml", "plan", "--delivered", "m.csv"}).err,
             Contains("there is no metering of 'dairy'"));
}
