#include "tests/app/planner.hpp"
#include "tests/paths.hpp"

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

using namespace cohort::core;
using Catch::Contains;
using nlohmann::json;

namespace {

/// The pump draws 10 kWh, for 1 EUR in the first hour or 0.20 EUR in the second. The site's fee on
/// that and on its own 4 kWh is 0.14 EUR, and those 4 kWh cost 0.24 EUR.
const std::string pump_at_market = R"(
horizon: {intervals: 2, step_minutes: 60}
market: {price_eur_mwh: [100, 20]}
connections: [{name: site, import_kw: 12, base_kw: -2, import_fee_eur_mwh: 10}]
units: [{name: pump, type: table, schedules: [[-10, 0], [0, -10]], behind: site}]
)";

/// Nothing can move, and the second hour is 3 kW over the limit.
const std::string overloaded_site = R"(
horizon: {intervals: 2, step_minutes: 60}
market: {price_eur_mwh: [100, 20]}
connections: [{name: site, import_kw: 7}]
units: [{name: pump, type: table, schedules: [[-5, -10]], behind: site}]
)";

/// The store's 3 kWh serve the block in the first hour, and leave a peak of 3 kW in the second.
const std::string billed_site = R"(
horizon: {intervals: 2, step_minutes: 60}
connections:
  - {name: site, load_kw: [1, 4], buy_eur_mwh: 300, peak_charges: [{price_eur_kw: 5, floor_kw: 1}]}
products: [{name: block, to: 1, power_kw: 1, at: site}]
units: [{name: store, type: battery, capacity_kwh: 3, soc: 1, efficiency: 1, behind: site}]
)";

} // namespace

TEST_CASE_METHOD(planner, "a plan at market prices has its costs and flows, and no product") {
  CHECK_THAT(plan(pump_at_market).out,
             Catch::StartsWith("The bill is 0.58 EUR") && !Contains("product"));
  const auto written = figures();
  CHECK(written.at("energy_cost_eur").get<double>() == Approx(0.2));
  CHECK(written.at("fees_eur").get<double>() == Approx(0.14));
  CHECK(written.at("natural_cost_eur").get<double>() == Approx(1.14));
  CHECK(written.at("cost_bound_eur").get<double>() <= 0.34 + 1e-9);
  CHECK(written.at("connections").at(0).at("flow_kw") == json{-2, -12});
  CHECK(check().out.ends_with("The plan keeps every rule of 1 unit and 1 connection.\n"));
}

TEST_CASE_METHOD(planner, "check finds a changed flow or cost") {
  const auto [key, to, message] = GENERATE(table<std::string, json, std::string>({
      {"/energy_cost_eur", 5, "energy_cost_eur is 5, but the schedules give 0.2"},
      {"/bill_eur", 5, "bill_eur is 5, but the schedules give 0.58"},
      {"/fees_eur", 5, "fees_eur is 5, but the schedules give 0.1"},
      {"/connections/0/flow_kw/1", -11, "flow_kw is -11 at 01:00, but the schedules give -12"},
      {"/connections/0/flow_kw", json::array(), "a number for each of 2 intervals"},
      {"/connections/0/overload_kwh", 1, "overload_kwh is 1, but the schedules give 0"},
      {"/connections/0/name", "yard", "connection 'site' is missing"},
  }));
  plan(pump_at_market);
  auto changed = figures();
  changed[json::json_pointer(key)] = to;
  folder.write("plan/plan.json", changed.dump());
  const auto checked = check();
  CHECK_THAT(checked.out, Contains(message));
  CHECK(checked.status == 1);
}

TEST_CASE_METHOD(planner, "an overloaded plan is written, fails its check, and can be settled") {
  folder.write("s.yaml", overloaded_site);
  const auto planned = run({"plan", "s.yaml"});
  const std::string overload =
      "'site' is overloaded by 3 kWh during 01:00-02:00. At worst it is 3 kW";
  CHECK(planned.status == 4);
  CHECK_THAT(planned.out, Contains(overload));
  CHECK_THAT(run({"plan", "s.yaml", "--json"}).err, Contains(overload));
  CHECK(figures().at("connections").at(0).at("overload_kwh") == 3);

  const auto settled = run({"settle", "s.yaml", "plan"});
  CHECK(settled.status == 0);
  CHECK_THAT(settled.err, Contains("overloads a connection"));

  // It needs only the schedules for that.
  auto bare = figures();
  bare.erase("connections");
  folder.write("plan/plan.json", bare.dump());
  const auto checked = check();
  CHECK(checked.status == 1);
  CHECK_THAT(checked.out,
             Contains("schedules.csv: connection " + overload) && Contains("breaks 1 rule."));
}

TEST_CASE_METHOD(planner, "without products, settle gives each unit's energy cost") {
  plan(pump_at_market);
  CHECK_THAT(run({"settle", "s.yaml", "plan"}).out,
             Contains("no surplus to share out") && Contains("costs 0.20 EUR at the market") &&
                 Contains("fees of 0.14 EUR are charged to no unit"));
  CHECK(folder.read("plan/payments.csv") ==
        "unit,product,share,standard_error,payment_eur,energy_cost_eur,in_product_eur,net_eur\n"
        "pump,,0,0,0.00,0.20,0.00,-0.20\n");
  const auto refused = run({"settle", "s.yaml", "plan", "--surplus", "p=1"});
  CHECK(refused.status == 2);
  CHECK_THAT(refused.err, Contains("there is no product 'p'; the scenario has none"));
  plan(pump_at_market);
  CHECK_FALSE(folder.names("plan").contains("payments.csv"));
}

TEST_CASE_METHOD(planner, "energy that a product pays for is not paid by the market as well") {
  // At the market the mill earns 1 EUR in the product's hour, and 0.40 EUR in the other.
  const auto [price, row] = GENERATE(table<std::string, std::string>({
      {", price_eur_mwh: 150", "mill,noon,1,0,1.50,-1.40,-1.00,1.90\n"},
      {"", "mill,noon,1,0,0.00,-1.40,0.00,1.40\n"},
  }));
  plan(R"(
horizon: {intervals: 2, step_minutes: 60}
market: {price_eur_mwh: [100, 20]}
units: [{name: mill, type: table, schedules: [[10, 20]]}]
products: [{name: noon, to: 1, power_kw: 10)" +
       price + "}]");
  REQUIRE(run({"settle", "s.yaml", "plan"}).status == 0);
  CHECK_THAT(folder.read("plan/payments.csv"), Catch::EndsWith(row));
}

TEST_CASE_METHOD(planner, "energy costs of fractions of a cent add up to the plan's") {
  plan("horizon: {intervals: 1, step_minutes: 60}\nmarket: {price_eur_mwh: 4}\n"
       "units: [{name: lamp, type: table, count: 100, schedules: [[-1]]}]");
  CHECK_THAT(run({"settle", "s.yaml", "plan"}).out, Contains("costs 0.40 EUR at the market"));
}

TEST_CASE_METHOD(planner, "the published protocol refuses a market, however it is chosen") {
  folder.write("s.yaml", pump_at_market);
  folder.write("own.yaml", pump_at_market + "negotiation: {protocol: published}");
  folder.write("study.yaml", "scenarios: [s.yaml]\nsweep: {protocol: [scalable, published]}");
  for (const auto& refused : {run({"plan", "s.yaml", "--protocol", "published"}),
                              run({"plan", "own.yaml"}), run({"study", "study.yaml"})}) {
    CHECK(refused.status == 2);
    CHECK_THAT(
        refused.err,
        Contains(".yaml:3: the published protocol cannot plan with a market or connections"));
  }
  CHECK(run({"plan", "own.yaml", "--protocol", "scalable"}).status == 0);
}

TEST_CASE_METHOD(planner, "expand shows the market and the connections") {
  folder.write("s.yaml", pump_at_market);
  const auto expanded = json::parse(run({"expand", "s.yaml"}).out);
  CHECK(expanded.at("market") == json::parse(R"({"price_eur_mwh": [100, 20]})"));
  CHECK(expanded.at("connections") == json::parse(R"([{"name": "site", "behind": null,
      "import_kw": [12, 12], "export_kw": null, "base_kw": [-2, -2],
      "import_fee_eur_mwh": [10, 10], "export_fee_eur_mwh": [0, 0]}])"));
  CHECK(expanded.at("products").empty());
  CHECK(expanded.at("units").at(0).at("behind") == "site");
  CHECK(expanded.at("negotiation").at("cost_gap") == 1e-4);
}

TEST_CASE_METHOD(planner, "expand shows a tariff, peak charges and a product's connection") {
  folder.write("s.yaml", billed_site);
  const auto expanded = json::parse(run({"expand", "s.yaml"}).out);
  const auto& site = expanded.at("connections").at(0);
  CHECK(site.at("import_fee_eur_mwh") == json{300, 300});
  CHECK(site.at("peak_charges") == json::parse(R"([{"price_eur_kw": 5, "floor_kw": 1,
      "direction": "import", "periods": [[0, 1], [1, 2]]}])"));
  CHECK(expanded.at("products").at(0).at("at") == "site");
}

TEST_CASE_METHOD(planner, "check works out the peaks and the bill from the schedules") {
  const auto [file, from, to, message] =
      GENERATE(table<std::string, std::string, std::string, std::string>({
          {"s.yaml", "floor_kw: 1", "floor_kw: 2", "bill_eur is 10."},
          {"s.yaml", "floor_kw: 1}", "floor_kw: 1}, {price_eur_kw: 0}", "has 2 peak charges"},
          {"s.yaml", "at: site", "at: units", "at is 'site', but the scenario has 'units'"},
          {"plan/plan.json", "\"peak_kw\":", "\"peak_kw\":1", "'site': peaks[0] is 1"},
          {"plan/plan.json", "\"price_eur_per_kw\": [", "\"price_eur_per_kw\": [0,",
           "price_eur_per_kw has 2 numbers"},
      }));
  plan(billed_site);
  CHECK(figures().at("bill_eur").get<double>() == Approx(10.9).margin(0.01));
  CHECK(check().status == 0);
  edit(file, from, to);
  const auto checked = check();
  CHECK_THAT(checked.out + checked.err, Contains(message));
  CHECK(checked.status == 1);
}

TEST_CASE_METHOD(planner, "a simulation traces the flow that supplies a product") {
  plan(billed_site, {"--simulate"});
  const auto trace = folder.read("plan/trace.csv");
  CHECK_THAT(trace, Contains("\n0,2,200,")); // It wants 1 kW, and the load makes that -1.
  const auto last_row = trace.substr(trace.rfind('\n', trace.size() - 2));
  CHECK(std::stod(last_row.substr(last_row.find(',') + 1)) < 1e-5);
}

TEST_CASE_METHOD(planner, "the published protocol refuses a meter's bill") {
  folder.write("s.yaml", billed_site);
  CHECK_THAT(run({"plan", "s.yaml", "--protocol", "published"}).err,
             Contains("s.yaml:3: the published protocol cannot plan with connections"));
}

TEST_CASE_METHOD(planner, "a study keeps each run's cost and overload, and takes them up again") {
  folder.write("over.yaml", overloaded_site);
  folder.write("tables.yaml", two_tables);
  folder.write("study.yaml", "scenarios: [over.yaml, tables.yaml]\nruns: 1");
  CHECK_THAT(run({"study", "study.yaml"}).out, Contains("mean cost EUR") && Contains("0.70"));
  const auto runs = folder.read("study/runs.csv");
  CHECK_THAT(runs, Contains("seconds,total_cost_eur,cost_eur,energy_cost_eur,fees_eur,"
                            "cost_bound_eur,overload_kwh,lacking_kwh,protocol\n") &&
                       Contains(",0.7,0,0.7,0,") && Contains(",3,0,scalable\ntables.yaml") &&
                       Catch::EndsWith(",,,,,,,,scalable\n"));
  CHECK_THAT(run({"study", "study.yaml"}).err, Contains("2 of 2 runs are there already"));
  CHECK(folder.read("study/runs.csv") == runs);
}

TEST_CASE_METHOD(planner, "the car park keeps its connection, which its natural schedules break") {
  REQUIRE(run({"example", "demo", "--scenario", "car-park"}).status == 0);
  CHECK_THAT(plan(folder.read("demo/scenario.yaml")).out,
             Contains("natural schedule would cost") && Contains("limit of 'site' binds"));
  CHECK(check().status == 0);
  CHECK_THAT(run({"example", "other", "--scenario", "carpark"}).err,
             Contains("did you mean 'car-park'?"));
}

TEST_CASE_METHOD(planner, "a re-plan from a whole number that could be an hour is refused") {
  plan("horizon: {day: 2027-01-15, zone: UTC}\nmarket: {price_eur_mwh: 90}\n"
       "units: [{name: store, type: battery}]");
  CHECK_THAT(run({"replan", "s.yaml", "plan", "--from", "12"}).err,
             Contains("--from is 12, which may mean 12:00, or interval 12, which starts at 03:00"));
  CHECK(run({"replan", "s.yaml", "plan", "--from", "48"}).status == 0);
}
